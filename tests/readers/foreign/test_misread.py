"""Files that meshio alone reads wrongly: each is read right, or refused by name."""

import meshio
import numpy as np
import pytest

import quadrom_vtk as qv

CORNERS = {7: (0, 0), 2: (1, 1), 9: (1, 0), 4: (0, 1)}
TRIANGLES = {8: (7, 9, 2), 3: (7, 2, 4)}


def section(name, rows, binary):
    """Each row is a line of text, or a list of (type, numbers)."""
    lines = [f"${name}\n".encode()]
    for row in rows:
        if isinstance(row, str):
            lines.append(f"{row}\n".encode())
        elif binary:
            lines += [np.array(numbers, kind).tobytes() for kind, numbers in row]
        else:
            lines.append(" ".join(str(n) for _, numbers in row for n in numbers).encode() + b"\n")
    return b"".join(lines) + b"\n" * binary + f"$End{name}\n".encode()


def gmsh(version, binary):
    """Tags are sparse and out of order, the data come by tag, and those of time 2 in two parts."""
    if version == "2.2":
        nodes = ["4", *([("i4", [tag]), ("f8", [*at, 0])] for tag, at in CORNERS.items())]
        rows = [
            [("i4", [tag, *([] if binary else [2, 2]), 1, 1, *own])]
            for tag, own in TRIANGLES.items()
        ]
        cells = ["2", *[[("i4", [2, 2, 2])]] * binary, *rows]
    else:
        nodes = [[("u8", [1, 4, 2, 9]), ("i4", [2, 1, 0]), ("u8", [4, *CORNERS])]]
        nodes += [[("f8", [*at, 0])] for at in CORNERS.values()]
        cells = [[("u8", [1, 2, 3, 8]), ("i4", [2, 1, 2]), ("u8", [2])]]
        cells += [[("u8", [tag, *own])] for tag, own in TRIANGLES.items()]
    parts = [("MeshFormat", [f"{version} {int(binary)} 8", *[[("i4", [1])]] * binary])]
    parts += [("Nodes", nodes), ("Elements", cells)]
    for time, tags in ((1, [2, 4, 7, 9]), (2, [2, 4]), (2, [7, 9])):
        rows = [[("i4", [tag]), ("f8", [time + np.dot(CORNERS[tag], [10, 20])])] for tag in tags]
        parts.append(("NodeData", [f'1\n"T"\n1\n{time}\n3\n{time}\n1\n{len(tags)}', *rows]))
    rows = [[("i4", [tag]), ("f8", [tag])] for tag in sorted(TRIANGLES)]
    parts.append(("ElementData", ['1\n"tag"\n1\n2\n3\n2\n1\n2', *rows]))
    return b"".join(section(name, rows, binary) for name, rows in parts)


@pytest.mark.filterwarnings("ignore:.*written at other times")
@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("version", ["2.2", "4.1"])
def test_gmsh_data_go_by_their_tags(tmp_path, version, binary):
    (tmp_path / "a.msh").write_bytes(gmsh(version, binary))
    if binary and version == "2.2":
        with pytest.raises(qv.QuadROMError, match="cannot be read"):  # meshio needs them in order.
            qv.read_case(tmp_path / "a.msh")
        return
    for time in (1, 2):
        mesh = qv.read_case(tmp_path / "a.msh", time=time, cells=True)
        assert np.allclose(mesh["T"], time + mesh.points @ [10, 20, 0])
    assert mesh.cell_data["tag"].tolist() == [8, 3]


def test_binary_gmsh_2_in_order(tmp_path):
    points = np.array([(*at, 0.0) for at in CORNERS.values()])
    cells, data = [("triangle", [[0, 2, 1], [0, 1, 3]])], {"U": 2 * points}
    meshio.write_points_cells(
        tmp_path / "a.msh", points, cells, data, file_format="gmsh22", binary=True
    )
    mesh = qv.read_case(tmp_path / "a.msh")
    assert np.array_equal(mesh["U"], 2 * mesh.points)


def tecplot(path, *zones):
    text = 'VARIABLES = "X", "Y", "total pressure ratio", "p"\n'
    for header, start, value in zones:
        text += f'ZONE T="a zone", {header} N=4, E=1, F=FEPOINT, ET=QUADRILATERAL\n'
        text += "".join(
            f"{start + x} {y} -1 {value}\n" for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))
        )
        text += "1 2 3 4\n"
    path.write_text(text)
    return path


def test_tecplots_zones_are_blocks_or_times(tmp_path):
    zones = [
        (f"SOLUTIONTIME={time}, STRANDID={x + 1},", x, time) for time in (1, 3) for x in (0, 1)
    ]
    path = tecplot(tmp_path / "a.dat", *zones)
    last = qv.read_case(path)
    assert (last.n_points, last.n_cells) == (6, 2) and (last["p"] == 3).all()
    assert (last["total_pressure_ratio"] == -1).all()
    assert qv.read_study(path, "p", time="all", jobs=1).snapshots("p")[:, 0].tolist() == [1, 3]


def test_tecplots_zones_that_say_too_little_are_refused(tmp_path):
    for header, cause in (("", "several zones on one mesh"), ("VARSHARELIST=([1,2]=1),", "zone 2")):
        with pytest.raises(qv.QuadROMError, match=cause):
            qv.read_case(tecplot(tmp_path / "a.dat", ("", 0, 1), (header, 0, 2)))


NODES = "*NODE\n1, 0, 0, 0\n2, 1, 0, 0\n3, 0, 1, 0\n*ELEMENT, TYPE=CPS3\n1, 1, 2, 3\n"


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.inp", NODES * 2, r"several \*NODE blocks"),
        ("a.inp", NODES + "*Instance, name=a, part=b\n5., 0., 0.\n*End Instance\n", "a moved"),
        ("a.mdpa", "Begin Nodes\n2 0 0 0\n1 1 0 0\n3 0 1 0\nEnd Nodes\n", "not numbered 1, 2, 3"),
        ("a.msh", '(0 "Fluent")\n(2 2)\n', "Export CGNS or EnSight"),
    ],
)
def test_other_formats_are_refused_by_name(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(qv.QuadROMError, match=cause):
        qv.read_case(tmp_path / name)


def test_med_values_at_gauss_points_are_refused(tmp_path):
    cells, data = [("triangle", [[0, 1, 2]])], {"stress": [np.ones((1, 3, 2))]}
    meshio.write_points_cells(tmp_path / "a.med", np.eye(3), cells, cell_data=data)
    with pytest.raises(qv.QuadROMError, match="'stress' at Gauss points"):
        qv.read_case(tmp_path / "a.med")
