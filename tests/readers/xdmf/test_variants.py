"""XDMF that FEniCS does not write, but that its users' own scripts and other tools do."""

import h5py
import numpy as np
import pytest

import quadrom_vtk as qv
from quadrom_vtk.readers.case import open_case

TOPOLOGY = (
    '<Topology TopologyType="Triangle"><DataItem Dimensions="1 3">0 1 2</DataItem></Topology>'
)
GEOMETRY = (
    '<Geometry GeometryType="XY"><DataItem Dimensions="3 2">0 0 1 0 0 1</DataItem></Geometry>'
)
MESH = TOPOLOGY + GEOMETRY


def field(text="1 2 3", centre="Node", item=""):
    return f'<Attribute Name="T" Center="{centre}"><DataItem {item}>{text}</DataItem></Attribute>'


def write(path, body):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"<Xdmf><Domain>{body}</Domain></Xdmf>")
    return path


def test_a_mesh_included_from_another_folder_finds_its_own_data(tmp_path):
    item = '<DataItem Format="HDF" Dimensions="3 2">mesh.h5:/points</DataItem>'
    write(
        tmp_path / "mesh/mesh.xdmf", f'<Grid>{TOPOLOGY}<Geometry Type="XY">{item}</Geometry></Grid>'
    )
    with h5py.File(tmp_path / "mesh/mesh.h5", "w") as file:
        file["points"] = [[0, 0], [2, 0], [0, 2]]
    include = r'<xi:include href="..\mesh\mesh.xdmf" xpointer="xpointer(//Grid/*)"/>'
    path = write(tmp_path / "run/run.xdmf", f"<Grid>{include}{field()}</Grid>")
    grid = qv.read_case(path)
    assert (grid.area, grid["T"].tolist()) == (2, [1, 2, 3])
    assert {file.name for file in open_case(path).files()} == {"run.xdmf", "mesh.xdmf", "mesh.h5"}


def test_a_reference_to_a_shared_item(tmp_path):
    shared = field("/Xdmf/Domain/DataItem[@Name='a']", item='Reference="XML"')
    body = f'<DataItem Name="a">4 5 6</DataItem><Grid>{MESH}{shared}</Grid>'
    assert qv.read_case(write(tmp_path / "run.xmf", body))["T"].tolist() == [4, 5, 6]


@pytest.mark.parametrize(
    ("kind", "text", "times"),
    [("List", "0.5 2", [0.5, 2]), ("HyperSlab", "1 0.25 2", [1, 1.25])],
)
def test_times_that_the_collection_lists(tmp_path, kind, text, times):
    listed = f'<Time TimeType="{kind}"><DataItem>{text}</DataItem></Time>'
    grids = f"<Grid>{MESH}{field()}</Grid><Grid>{MESH}{field('4 5 6')}</Grid>"
    path = write(tmp_path / "run.xdmf", f'<Grid CollectionType="Temporal">{listed}{grids}</Grid>')
    assert open_case(path).times() == times
    assert qv.read_case(path)["T"].tolist() == [4, 5, 6]


def test_the_pieces_of_a_spatial_collection_become_one_mesh(tmp_path):
    other = MESH.replace("0 0 1 0", "1 1 1 0")
    grids = f"<Grid>{MESH}{field('2', 'Cell')}</Grid><Grid>{other}{field('4', 'Cell')}</Grid>"
    path = write(tmp_path / "run.xdmf", f'<Grid CollectionType="Spatial">{grids}</Grid>')
    assert qv.read_case(path)["T"].tolist() == [2, 3, 3, 4]


def test_a_field_that_a_piece_lacks_is_not_dropped_in_silence(tmp_path):
    grids = f"<Grid>{MESH}</Grid><Grid>{MESH.replace('0 0 1 0', '1 1 1 0')}{field()}</Grid>"
    path = write(tmp_path / "run.xdmf", f'<Grid CollectionType="Spatial">{grids}</Grid>')
    with pytest.warns(qv.QuadROMWarning, match="'T' is in only some"):
        assert not qv.read_case(path).point_data.keys()


def test_files_that_number_the_vertices_differently_are_matched_by_position(tmp_path):
    write(tmp_path / "a.xdmf", f"<Grid>{MESH}{field('1. 2. 3.')}</Grid>")
    turned = MESH.replace("0 0 1 0 0 1", "0 1 0 0 1 0")
    write(tmp_path / "b.xdmf", f"<Grid>{turned}{field('30. 10. 20.')}</Grid>")
    assert qv.read_case(tmp_path)["b.xdmf:T"].tolist() == [10, 20, 30]


def test_raw_numbers_with_an_offset_and_a_byte_order(tmp_path):
    np.array([9, 1.5, 2.5, 3.5], ">f8").tofile(tmp_path / "T.bin")
    item = 'Format="Binary" Dimensions="3" Precision="8" Endian="Big" Seek="8"'
    path = write(tmp_path / "run.xdmf", f"<Grid>{MESH}{field('T.bin', item=item)}</Grid>")
    assert qv.read_case(path)["T"].tolist() == [1.5, 2.5, 3.5]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (MESH + field("1 2"), "'T' has 2 values for 3 nodes"),
        (MESH + field(centre="Edge"), "centred on 'edge'"),
        (MESH + field(item='ItemType="Function"'), "type 'function'.* is not supported"),
        (MESH.replace("Triangle", "3DCoRectMesh"), "'3dcorectmesh' is not supported"),
        (MESH.replace("0 1 2", "1 2 3"), "a vertex that does not exist"),
        (MESH.replace("0 1 2", "0 1 1.5"), "not a whole number"),
        (MESH + '<Time Value="nan"/>', "a time is not finite"),
        ('<xi:include xpointer="xpointer(//Topology)"/>', "call write_mesh before"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, body, message):
    with pytest.raises(qv.QuadROMError, match=f"run.xdmf: .*{message}"):
        qv.read_case(write(tmp_path / "run.xdmf", f"<Grid>{body}</Grid>"))
