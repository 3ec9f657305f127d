"""A mesh that several files share is read once, and again when it changes."""

import h5py
from numpy.testing import assert_array_equal

from quadrom_vtk.readers.case import open_case

XDMF = """<Xdmf Version="3.0"><Domain><Grid Name="mesh">
<Topology TopologyType="Triangle"><DataItem Dimensions="2 3" Format="HDF">mesh.h5:/cells</DataItem>
</Topology><Geometry GeometryType="XY">
<DataItem Dimensions="4 2" Format="HDF">mesh.h5:/points</DataItem></Geometry>
<Attribute Name="u"><DataItem Dimensions="4">{0} 2 3 4</DataItem></Attribute>
</Grid></Domain></Xdmf>"""


def write(folder, side):
    folder.mkdir(exist_ok=True)
    with h5py.File(folder / "new.h5", "w") as file:
        file["points"] = [[0, 0], [side, 0], [side, side], [0, side]]
        file["cells"] = [[0, 1, 2], [0, 2, 3]]
    (folder / "new.h5").replace(folder / "mesh.h5")
    for run in (0, 1):
        (folder / f"{run}.xdmf").write_text(XDMF.format(run))


def test_only_the_same_unchanged_file_gives_the_same_mesh(tmp_path):
    def read(name):
        return open_case(tmp_path / name).read(None, None)

    write(tmp_path / "a", 1.0)
    write(tmp_path / "b", 2.0)
    first, second = read("a/0.xdmf"), read("a/1.xdmf")
    assert first.mesh is second.mesh
    assert_array_equal([first.fields["u"], second.fields["u"]], [[0, 2, 3, 4], [1, 2, 3, 4]])
    assert read("b/0.xdmf").mesh.points.max() == 2
    write(tmp_path / "a", 3.0)
    assert read("a/0.xdmf").mesh.points.max() == 3
