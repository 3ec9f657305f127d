"""Predictions written into a case, and what the real OpenFOAM makes of them."""

import gzip
import re
import shutil
from functools import partial

import numpy as np
import pytest

import quadrom_vtk as qv
from quadrom_vtk.writers.openfoam import case as writer
from tests.cells import cell_values
from tests.mishaps import ODD_NAMES, contents, full_disk, killed
from tests.readers.openfoam.foam import edit, own_case, run


@pytest.fixture
def own(tmp_path):
    return partial(own_case, folder=tmp_path)


def write_fields(case, fields, **options):
    """Write functions of position, which say nothing of the patches."""

    def evaluate(function, sites, at):
        return None if at == "faces" else function(sites.points)

    return writer.write_fields(
        case, {n: partial(evaluate, f) for n, f in fields.items()}, **options
    )


def swirl(points):
    x, y, z = (points - 0.05).T
    return np.column_stack([-y, x, 0 * z])


def height(points):
    return points[:, 1]


def linear_model(case, fields, path):
    """A model of `fields`, functions of position, times the parameter a."""
    mesh, a = qv.read_case(case, fields=[]), np.linspace(0, 2, 6)
    snapshots = {name: np.multiply.outer(a, f(mesh.points)) for name, f in fields.items()}
    study = qv.Study.from_arrays(mesh, {"a": a}, snapshots)
    qv.train(study, list(fields), method="pod", rank=1, validate=False).save(path)
    return path


def first_courant_number(log):
    return float(re.search(r"Courant Number mean: (\S+)", log)[1])


@pytest.mark.parametrize("name", ["channel", "channel_ranks", "channel_collated"])
def test_icofoam_starts_from_the_prediction(own, tmp_path, quadrom, name):
    case, plain = own(name), own_case("channel", tmp_path / "plain")
    model = linear_model(case, {"U": swirl, "p": height}, tmp_path / "m.qrom")
    done = quadrom("predict", model, "--set", "a=1.6", "--foam-case", case)
    assert done.code == 0, done.err
    # OpenFOAM sets the same field itself in another copy, and both take one step.
    expression = "1.6*vector(0.05 - pos().y(), pos().x() - 0.05, 0)"
    run(
        plain,
        "setExprFields",
        "-time",
        "0",
        "-keepPatches",
        "-field",
        "U",
        "-expression",
        expression,
    )
    for each in (case, plain):
        edit(each / "system/controlDict", "endTime 0.4", "endTime 0.004")
        edit(each / "system/controlDict", "writeInterval 0.2", "writeInterval 0.004")
    handler = ["-fileHandler", "collated"] if name == "channel_collated" else []
    log = run(case, "icoFoam", *handler, ranks=1 if name == "channel" else 4)
    expected = first_courant_number(run(plain, "icoFoam"))
    assert first_courant_number(log) == pytest.approx(expected, rel=1e-4)
    assert expected > 0
    assert qv.read_case(case, time=0.004)["U"][:, 0].max() == 1


@pytest.mark.parametrize("name", ["tensors", "label64_scalar32", "label64_scalar64_as_ascii"])
def test_a_new_time_is_a_start_for_icofoam_in_any_encoding(own, name):
    case = own(name)
    written = write_fields(case, {"U": swirl, "p": height}, time="2")
    assert written == [case / "2/U", case / "2/p"]
    assert not {"phi", "uniform"} & {path.name for path in (case / "2").iterdir()}
    assert cell_values(case / "2/p")[::6, 0] == pytest.approx(np.arange(1, 12, 2) / 120)
    edit(case / "system/controlDict", "startTime 0", "startTime 2")
    edit(case / "system/controlDict", "endTime 0.4", "endTime 2.004")
    assert first_courant_number(run(case, "icoFoam")) > 1e-3


def test_values_are_taken_at_openfoams_own_cell_centres(own, tmp_path, quadrom):
    case = own("shapes")
    centres = cell_values(case / "1/C")
    model = linear_model(case, {"C": lambda points: points}, tmp_path / "m.qrom")
    assert (
        quadrom("predict", model, "--set", "a=2", "--foam-case", case, "--foam-time", 1).code == 0
    )
    np.testing.assert_allclose(cell_values(case / "1/C"), 2 * centres, rtol=1e-6)


def test_the_rest_of_the_file_and_every_earlier_version_are_kept(own):
    case = own("evaluated")
    edit(case / "0/U", "type noSlip;", "type fixedValue; value $internalField; // at rest\n")
    versions = []
    for _ in range(2):
        versions.append((case / "0/U").read_bytes())
        write_fields(case, {"U": swirl})
    assert [(case / "0" / name).read_bytes() for name in ("U.bak", "U.2.bak")] == versions
    text = (case / "0/U").read_text()
    assert "#eval{ sqrt(9)/2 }" in text
    assert "value  uniform (0 0 0); // at rest" in text
    run(case, "icoFoam")


def test_an_included_value_is_overridden_and_its_file_left_alone(own):
    case = own("tensors")
    edit(case / "0/p", "internalField uniform 0;", '#include "../start"')
    (case / "start").write_text("internalField uniform 7;")
    write_fields(case, {"p": height})
    assert (case / "start").read_text() == "internalField uniform 7;"
    assert "0.025\n" in run(case, "foamDictionary", "0/p", "-entry", "internalField", "-value")


def test_a_gzipped_field_stays_so(own):
    case = own("tensors")
    (case / "0/p.gz").write_bytes(gzip.compress((case / "0/p").read_bytes()))
    (case / "0/p").unlink()
    assert write_fields(case, {"p": height}) == [case / "0/p.gz"]
    assert qv.read_case(case, time=0)["p"][8] == pytest.approx(0.1 / 6)


@pytest.mark.parametrize("name", ["tensors", "tensors_ranks"])
def test_tensors_and_point_fields_read_back_as_written(own, name):
    case, widths = own(name), {"symmTensor": 6, "tensor": 9}
    fields = {
        n: partial(lambda w, x: np.tile(np.arange(w), (len(x), 1)), w) for n, w in widths.items()
    }
    write_fields(case, {**fields, "number": height}, time="last")
    mesh = qv.read_case(case)
    for field, width in widths.items():
        assert (mesh[field] == np.arange(width)).all()
    np.testing.assert_array_equal(mesh["number"], mesh.points[:, 1])


def test_a_plane_vector_gains_a_zero(own):
    case = own("tensors")
    write_fields(case, {"U": lambda points: points[:, :2]})
    assert cell_values(case / "0/U")[0] == pytest.approx([1 / 120, 1 / 120, 0])


def test_only_the_chosen_region_is_written(own):
    case = own("regions")
    with pytest.raises(qv.QuadROMError, match="several regions"):
        write_fields(case, {"p": height})
    assert write_fields(case, {"p": height}, region="left") == [case / "0.4/left/p"]


def test_a_stale_flux_is_pointed_out(own):
    with pytest.warns(qv.QuadROMWarning, match="phi: is the flux of the earlier U"):
        write_fields(own("tensors"), {"U": swirl}, time="last")


NAMES = [*ODD_NAMES, "../up", "grad(p)", "a;b{c}", "$x", "#calc"]
NAMES += ["2nd", "T.bak", "T.gz", "uniform", "polyMesh", "f(x", "a)b", "(x)", "[y]", "a,b", "-1"]


@pytest.mark.parametrize("name", ["tensors", "channel_collated"])
def test_odd_names_survive_and_openfoam_reads_the_files(own, name):
    case = own(name)
    with pytest.warns(qv.QuadROMWarning, match="is a new field"):
        written = write_fields(case, dict.fromkeys(NAMES, height), time="last")
    assert {path.parent.name for path in written} == {"0.4"}
    mesh = qv.read_case(case)
    for field in NAMES:
        assert np.ptp(mesh.point_data[field]) > 0.05
    if name == "tensors":
        (case / "system/decomposeParDict").write_bytes(
            (own("tensors_ranks") / "system/decomposeParDict").read_bytes()
        )
        run(case, "decomposePar", "-latestTime")
    else:
        run(case, "reconstructPar", "-latestTime", "-fileHandler", "collated")
    for path in written:
        path.unlink()
    copied = qv.read_case(case)
    for field in NAMES:
        np.testing.assert_allclose(copied.point_data[field], mesh.point_data[field], atol=1e-6)


@pytest.mark.parametrize(
    ("fields", "time", "cause"),
    [
        ({"U": swirl, "p": swirl}, None, "'p' has 3 component.*is a scalar"),
        ({"U": height}, "1", "'U' has 1 component.*is a vector"),
        ({"p": lambda x: np.where(x[:, 0] < 0.05, 1, np.nan)}, None, "18 of its 36 cells lie out"),
        ({"phi": height}, "last", "is a surfaceScalarField"),
        ({"p": height}, "../1", "cannot name a time folder"),
    ],
)
def test_a_refusal_leaves_the_case_as_it_was(own, fields, time, cause):
    case = own("tensors")
    before = contents(case)
    with pytest.raises(qv.QuadROMError, match=cause):
        write_fields(case, fields, time=time)
    assert contents(case) == before


def test_a_case_without_a_time_folder_is_refused(own):
    case = own("shapes")
    shutil.rmtree(case / "1")
    with pytest.raises(qv.QuadROMError, match=r"copy that to 0"):
        write_fields(case, {"p": height})


@pytest.mark.parametrize("time", [None, "0.1"])
def test_a_full_disk_changes_no_field(own, time):
    case = own("tensors")
    qv.read_case(case)
    before = contents(case)
    with full_disk(1500), pytest.raises(qv.QuadROMError, match="free space"):
        write_fields(case, {"p": height, "U": swirl}, time=time)
    assert {p: data for p, data in contents(case).items() if p.suffix != ".bak"} == before


def test_a_kill_leaves_the_earlier_field_whole(own, tmp_path):
    case = own("tensors")
    model, before = linear_model(case, {"U": swirl}, tmp_path / "m.qrom"), contents(case)
    killed(f"rename to {case / '0/U'}", "predict", model, "--set", "a=1", "--foam-case", case)
    assert before.items() <= contents(case).items()
    assert qv.read_case(case, time=0).array_names == ["U", "p"]


def test_a_start_time_that_only_openfoam_knows_can_be_given(own):
    case = own("tensors")
    edit(case / "system/controlDict", "startTime 0", "startTime #eval{ 1 - 1 }")
    with pytest.raises(qv.QuadROMError, match=r"comes from #eval.*--foam-time"):
        write_fields(case, {"p": height})
    assert write_fields(case, {"p": height}, time="0") == [case / "0/p"]
