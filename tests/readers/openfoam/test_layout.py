"""Times, regions, ranks and meshes."""

import shutil

import numpy as np
import pytest

import quadrom_vtk as qv
from quadrom_vtk.readers.case import open_case
from quadrom_vtk.readers.openfoam import regions
from tests.readers.openfoam.foam import edit

pytestmark = pytest.mark.filterwarnings("error::quadrom_vtk.errors.QuadROMWarning")


def assert_alike(mesh, whole):
    """Equal at every vertex, in whatever order they come."""
    ours, theirs = (np.lexsort(each.points.round(9).T) for each in (mesh, whole))
    np.testing.assert_allclose(mesh.points[ours], whole.points[theirs], atol=1e-9)
    for name in ("U", "p"):
        assert np.ptp(whole[name]) > 0
        np.testing.assert_allclose(mesh[name][ours], whole[name][theirs], rtol=0, atol=1e-9)


def test_the_default_time_is_the_last_by_value(own):
    case = own("channel")
    last = qv.read_case(case, time=0.4)
    (case / "0.2").rename(case / "9")
    (case / "0.4").rename(case / "1e+01")
    (case / "11").mkdir()
    shutil.copytree(case / "0", case / "0.orig")
    assert open_case(case).times() == [0, 9, 10]
    assert_alike(qv.read_case(case), last)


@pytest.mark.parametrize("start", ["0", "100"])
def test_the_initial_condition_is_never_taken_in_silence(own, quadrom, start):
    case = own("tensors")
    shutil.rmtree(case / "0.4")
    (case / "0").rename(case / start)
    edit(case / "system/controlDict", "startTime 0", f"startTime {start}")
    with pytest.warns(qv.QuadROMWarning, match=f"only time, {start}, is the initial condition"):
        qv.read_case(case)
    assert qv.read_case(case, fields=[]).n_cells == 36


def test_a_single_result_is_not_taken_for_the_initial_condition(own):
    case = own("tensors")
    shutil.rmtree(case / "0")
    edit(case / "system/controlDict", "startTime 0", "startTime 0.4")
    assert qv.read_case(case)["U"].min() < 0


def test_a_case_with_no_time_gives_only_its_mesh(own):
    case = own("shapes")
    shutil.rmtree(case / "1")
    assert sorted(qv.read_case(case, fields=[]).celltypes) == [10, 12, 13, 14]
    with pytest.raises(qv.QuadROMError, match=r"no time folder with fields\. Run the solver"):
        qv.read_case(case)


@pytest.mark.parametrize("text", [None, '#include "gone"', "{{{", "\0\xff", '#include "U"'])
def test_an_unreadable_first_time_does_not_block_later_ones(own, tmp_path, text):
    case = own("evaluated").rename(tmp_path / "run_1")
    if text:
        edit(case / "0/U", "dimensions", f"{text}\ndimensions")
    assert qv.read_study(tmp_path / "run_{n}").snapshots("U").max() == 1.5
    with pytest.raises(qv.QuadROMError, match=r"0.U: "):
        qv.read_case(case, time=0)


def test_two_folders_for_one_time_are_refused(own):
    case = own("channel")
    shutil.copytree(case / "0.2", case / "0.40")
    with pytest.raises(qv.QuadROMError, match=r"0\.4 and 0\.40 are both time"):
        qv.read_case(case)


def test_one_transient_case_is_a_study(own):
    study = qv.read_study(own("channel_collated"), "U", time="0.1:1")
    assert study.parameters["time"].tolist() == [0.2, 0.4]
    np.testing.assert_allclose(
        study.snapshots("U")[1], qv.read_case(own("channel"))["U"], atol=1e-9
    )


def test_a_moving_mesh_is_read_where_it_is_at_the_time(own):
    case = own("moving")
    for time in (0, 0.4, 0.2):
        assert qv.read_case(case, time=time).bounds[0] == pytest.approx(2 * time)


def test_a_changed_mesh_is_not_taken_from_the_last_read(own):
    case = own("label64_scalar64_as_ascii")
    assert qv.read_case(case).bounds[0] == 0
    edit(case / "constant/polyMesh/points", "(0 0 0)", "(-1 0 0)")
    assert qv.read_case(case).bounds[0] == -1


@pytest.mark.parametrize("addressing", [True, False])
@pytest.mark.parametrize("name", ["channel_ranks", "channel_collated"])
def test_a_parallel_run_equals_what_reconstructpar_made_of_it(own, name, addressing):
    case, whole = own(name), qv.read_case(own("channel"))
    for path in [] if addressing else list(case.rglob("*Addressing")):
        path.unlink()
    shutil.rmtree(case / "constant/polyMesh")
    mesh = qv.read_case(case)
    assert_alike(mesh, whole)
    assert np.allclose(mesh.points, whole.points) == addressing


def test_ranks_that_went_on_beyond_the_reconstructed_time_give_the_last(own):
    case, whole = own("channel_ranks"), own("channel")
    shutil.copytree(whole / "0.2", case / "0.2")
    assert_alike(qv.read_case(case), qv.read_case(whole))


def test_fields_may_be_partly_reconstructed(own):
    case, whole = own("channel_ranks"), own("channel")
    shutil.copytree(whole / "0.4", case / "0.4", ignore=shutil.ignore_patterns("p"))
    for path in case.glob("processor*/0.4/U"):
        path.unlink()
    assert_alike(qv.read_case(case), qv.read_case(whole))


@pytest.mark.parametrize(
    ("lost", "cause"),
    [
        ("processor3", "ranks do not fit together"),
        ("processor1", "processor1.*is missing"),
        ("processor2/0.4", r"processor2.0\.4.U: is missing, though other ranks"),
    ],
)
def test_a_missing_rank_is_an_error(own, lost, cause):
    case = own("channel_ranks")
    shutil.rmtree(case / lost)
    with pytest.raises(qv.QuadROMError, match=cause):
        qv.read_case(case)


def test_a_collated_file_cut_between_ranks_is_an_error(own):
    path = own("channel_collated") / "processors4/0.4/U"
    path.write_bytes(path.read_bytes().partition(b"// Processor3")[0])
    with pytest.raises(qv.QuadROMError, match="holds 3 of 4 ranks"):
        qv.read_case(path.parents[2])


def test_a_collated_folder_without_a_count_is_read_and_not_passed_over(own):
    case = own("channel_collated")
    counted = qv.read_case(case)
    (case / "processors4").rename(case / "processors")
    assert open_case(case).times()[-1] == 0.4
    assert_alike(qv.read_case(case), counted)


def test_regions_whole_and_on_ranks(own):
    whole, ranks = own("regions"), own("regions_ranks")
    assert regions(whole) == regions(ranks) == ["region0", "left", "right"]
    for name, cells in (("left", 12), ("right", 24)):
        mesh = qv.read_case(ranks, region=name)
        assert mesh.n_cells == cells
        assert_alike(mesh, qv.read_case(whole, region=name))
    assert qv.read_case(whole, region="region0").n_cells == 36
    with pytest.raises(qv.QuadROMError, match="several regions: region0, left, right"):
        qv.read_case(whole)


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("faces", "4(1 8 57 50)", "4(1 8 57 98)", "names a point beyond"),
        ("faces", "4(1 8 57 50)", "4(1 8 57 51)", "not closed"),
        ("faces", "4(1 8 57 50)", "5(1 8 57 50)", "does not hold the faces"),
        ("points", "(0 0 0)", "(0 nan 0)", "not finite"),
        ("owner", "(\n0\n", "(\n-4\n", "cell that cannot exist"),
        ("boundary", "nFaces          6", "nFaces 7", "do not fit the mesh"),
    ],
)
def test_a_damaged_mesh_is_refused(own, file, old, new, cause):
    case = own("label64_scalar64_as_ascii")
    edit(case / "constant/polyMesh" / file, old, new)
    with pytest.raises(qv.QuadROMError, match=f"{file}: .*{cause}"):
        qv.read_case(case)
