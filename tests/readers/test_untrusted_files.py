"""Hostile XDMF, VTK and mesh files are refused, under a cap on memory and on processor time.

One capped process reads them all. A URL in them names a socket that the test itself listens on.
"""

import os
import select
import socket
import sys

import h5py
import numpy as np
import pytest

from tests.mishaps import capped

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")

TOPOLOGY = (
    '<Topology TopologyType="Triangle"><DataItem Dimensions="1 3">0 1 2</DataItem></Topology>'
)
POINTS = '<DataItem Dimensions="3 2">0 0 1 0 0 1</DataItem>'
LAUGHS = '<!DOCTYPE a [<!ENTITY e0 "ha">{}]>'.format(
    "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
)
HUGE = 10**11


def xdmf(body, head=""):
    return f"{head}<Xdmf><Domain>{body}</Domain></Xdmf>"


def grid(points=POINTS, more=""):
    return f'<Grid>{TOPOLOGY}<Geometry GeometryType="XY">{points}</Geometry>{more}</Grid>'


def stored(address, rows=3, storage="HDF"):
    return xdmf(grid(f'<DataItem Dimensions="{rows} 2" Format="{storage}">{address}</DataItem>'))


def include(href="", pointer="/Xdmf/Domain/*"):
    return f'<xi:include href="{href}" xpointer="xpointer({pointer})"/>'


def vtu(points=3, head="", text="0 0 0 1 0 0 0 1 0", last=2, field="1 2 3"):
    return f"""{head}<VTKFile type="UnstructuredGrid"><UnstructuredGrid>
    <Piece NumberOfPoints="{points}" NumberOfCells="1"><Points>
    <DataArray type="Float64" NumberOfComponents="3" format="ascii">{text}</DataArray></Points>
    <PointData><DataArray type="Float64" Name="T" format="ascii">{field}</DataArray></PointData>
    <Cells><DataArray type="Int64" Name="connectivity" format="ascii">0 1 {last}</DataArray>
    <DataArray type="Int64" Name="offsets" format="ascii">3</DataArray>
    <DataArray type="UInt8" Name="types" format="ascii">5</DataArray></Cells>
    </Piece></UnstructuredGrid></VTKFile>"""


def listing(*names, key="file"):
    entries = "".join(f'<DataSet {key}="{name}"/>' for name in names)
    return f"<VTKFile><Collection>{entries}</Collection></VTKFile>"


def legacy(body):
    return f"# vtk DataFile Version 3.0\nx\nASCII\nDATASET {body}\n"


DOUBLING = "".join(
    f'<Grid Name="{n + 1}" GridType="Collection">'
    + include(pointer=f"/Xdmf/Domain/Grid[{n + 1}]") * 2
    + "</Grid>"
    for n in range(40)
)
LONG_SERIES = (
    '<Grid Name="s" GridType="Collection" CollectionType="Temporal">'
    + grid()
    + f"""<Grid>{include(pointer="//Grid[@Name='s']/Grid[1]/*")}</Grid>""" * 10_000
    + "</Grid>"
)
IMAGE = """<VTKFile type="ImageData"><ImageData WholeExtent="{0}" Origin="0 0 0" Spacing="1 1 1">
<Piece Extent="{0}"/></ImageData></VTKFile>""".format("0 3000 " * 3)

# name -> the file's text, in which URL is the test's own socket, and part of the outcome.
FILES = {
    "good.xdmf": (xdmf(grid(), '<!DOCTYPE Xdmf SYSTEM "URL/Xdmf.dtd" []>'), "read 3 vertices"),
    "good.vtu": (vtu(head='<!DOCTYPE VTKFile SYSTEM "URL/a.dtd">'), "read 3 vertices"),
    "compressed.xdmf": (stored("data.h5:/packed", 300_000), "read 3 vertices"),
    "long_series.xdmf": (xdmf(LONG_SERIES), "read 3 vertices"),
    "laughs.xdmf": (xdmf("&e12;", LAUGHS), "never expanded"),
    "laughs.vtu": (vtu(head=LAUGHS, text="&e12;"), "never expanded"),
    "laughs.pvd": (LAUGHS + listing("&e12;"), "never expanded"),
    "laughs.vtm": (LAUGHS + listing("&e12;"), "never expanded"),
    "laughs.xml": (LAUGHS + "<dolfin>&e12;</dolfin>", "never expanded"),
    "disguised.vtk": (vtu(head=LAUGHS, text="&e12;"), "cannot be read"),
    "local.xdmf": (xdmf("&e;", '<!DOCTYPE a [<!ENTITY e SYSTEM "good.xdmf">]>'), "never expanded"),
    "remote.xdmf": (xdmf("", '<!DOCTYPE a [<!ENTITY % e SYSTEM "URL/a">%e;]>'), "never expanded"),
    "url_include.xdmf": (xdmf(include("URL/a.xdmf")), "nothing is fetched"),
    "url_data.xdmf": (stored("URL/a.h5:/points"), "nothing is fetched"),
    "url.pvd": (listing("URL/a.vtu"), "nothing is fetched"),
    "url.vtm": (listing("URL/a.vtu"), "nothing is fetched"),
    "url.pvtu": (listing("URL/a.vtu", key="Source"), "nothing is fetched"),
    "url.series": ('{"files": [{"name": "URL/a.vtu", "time": 0}]}', "nothing is fetched"),
    "url.inp": ("*INCLUDE, INPUT=URL/a.inp\n", "nothing is fetched"),
    "self.xdmf": (xdmf(include()), "includes loop"),
    "parent.xdmf": (xdmf(grid(more=include())), "includes loop"),
    "ping.xdmf": (xdmf(include("pong.xdmf")), "includes loop"),
    "pong.xdmf": (xdmf(include("./ping.xdmf")), "includes loop"),
    "reference.xdmf": (xdmf(grid('<DataItem Reference="//Geometry/*"/>')), "includes loop"),
    "loop.vtm": (listing("loop.vtm"), "blocks loop"),
    "loop.pvtu": (listing("loop.pvtu", key="Source"), "blocks loop"),
    "loop.pvd": (listing("loop.pvd"), "not a VTK data file"),
    "loop.inp": ("*INCLUDE, INPUT=loop.inp\n", "includes loop"),
    "doubling.xdmf": (xdmf(grid() + DOUBLING), "includes multiply"),
    "deep.xdmf": (xdmf("<Grid>" * 100_000), "nested more than 64"),
    "deep.vtm": ("<Block>" * 100_000, "nested more than 64"),
    "deep.series": ("[" * 100_000, "cannot be read"),
    "huge_inline.xdmf": (stored("0 0", HUGE, "XML"), "but it holds 2"),
    "huge_raw.xdmf": (stored("good.vtu", HUGE, "Binary"), "declares"),
    "huge_item.xdmf": (stored("data.h5:/points", HUGE), "holds 6"),
    "huge_chunked.xdmf": (stored("data.h5:/chunked", HUGE), "more than the file holds"),
    "huge_plain.xdmf": (stored("data.h5:/plain", HUGE), "more than the file holds"),
    "unwritten.xdmf": (stored("data.h5:/unwritten"), "more than the file holds"),
    "huge.vtu": (vtu(HUGE), "more than the file holds"),
    "huge.vtk": (legacy("POLYDATA\nPOINTS 2000000000 double\n0 0 0"), "cannot be read"),
    "huge.vti": (IMAGE, "cannot be read"),
    "huge.xml": (f'<dolfin><mesh><vertices size="{HUGE}"/></mesh></dolfin>', "but holds 0"),
    "huge.off": (f"OFF\n{HUGE} 1 0\n0 0 0\n", "cannot be read"),
    "huge.mesh": (f"MeshVersionFormatted 2\nDimension 3\nVertices\n{HUGE}\n0\n", "cannot be read"),
    "link.xdmf": (stored("data.h5:/link"), "not followed"),
    "soft.xdmf": (stored("data.h5:/soft"), "not followed"),
    "external.xdmf": (stored("data.h5:/external"), "not followed"),
    "virtual.xdmf": (stored("data.h5:/virtual"), "not followed"),
    "outside.xdmf": (stored("../outside.bin", 3, "Binary"), "in another folder"),
    "pipe.xdmf": (stored("pipe.h5:/points"), "not an ordinary file"),
    "pipe.pvd": (listing("pipe.vtu"), "not an ordinary file"),
    "stray_vertex.vtu": (vtu(last=10**9), "a vertex that does not exist"),
    "short_field.vtu": (vtu(field="1 2"), "cannot be read"),
    "exits.off": ("no mesh\n", "not a .off file"),
    "endless.node": ("# only a comment\n", "ran past the limit of time"),
    "unknown.txt": ("1 2 3", "not in a known format"),
    "after_all_that.vtu": (vtu(), "read 3 vertices"),
}


def write_data(folder):
    with h5py.File(folder / "data.h5", "w") as file:
        file["points"] = np.eye(3, 2)
        file.create_dataset("packed", data=np.tile(np.eye(3, 2), (10**5, 1)), compression=9)
        file.create_dataset("chunked", (HUGE, 2), float, chunks=(1000, 2))
        file.create_dataset("plain", (HUGE, 2), float)
        file.create_dataset("unwritten", (3, 2), float, chunks=(1, 2))[0] = 1
        file["link"] = h5py.ExternalLink("data.h5", "/points")
        file["soft"] = h5py.SoftLink("/soft")
        file.create_dataset("external", (3, 2), float, external=str(folder / "good.vtu"))
        layout = h5py.VirtualLayout((3, 2), float)
        layout[:] = h5py.VirtualSource(file["points"])
        file.create_virtual_dataset("virtual", layout)
    (folder.parent / "outside.bin").write_bytes(bytes(24))
    (folder / "endless.ele").touch()
    for name in ("pipe.h5", "pipe.vtu"):
        os.mkfifo(folder / name)


def test_each_is_refused_for_its_own_reason_and_nothing_is_fetched(tmp_path):
    folder = tmp_path / "case"
    folder.mkdir()
    write_data(folder)
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}"
        for name, (text, _) in FILES.items():
            (folder / name).write_text(text.replace("URL", url))
        messages = capped("describe_case(path)['vertices']", FILES, folder)
        assert not select.select([server], [], [], 0)[0], "something connected"
    outcomes = zip(FILES, messages, strict=True)
    assert {name: said for name, said in outcomes if FILES[name][1] not in said} == {}
