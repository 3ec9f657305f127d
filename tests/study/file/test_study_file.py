"""The study file: round trips, and what is said of a file that is not as it was written."""

import json
import pickle
import tracemalloc
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import quadrom_vtk as qv
from quadrom_vtk.study.describe import describe_study
from quadrom_vtk.study.file import hdf5
from quadrom_vtk.study.study import open_study
from tests.cells import cell_values
from tests.mishaps import ODD_NAMES, contents, full_disk
from tests.shapes import halo
from tests.sweep import assert_exact, square, sweep_study

VERSION_1 = Path(__file__).with_name("version_1.h5")  # never to be written again
SIZE = VERSION_1.stat().st_size

finite = st.floats(allow_nan=False, allow_infinity=False)
text = st.text(st.characters(codec="utf-8", min_codepoint=1), min_size=1).filter(str.strip)
names = st.lists(text | st.sampled_from(ODD_NAMES), min_size=1, max_size=3, unique=True)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("study") / "study.h5"


def refusal(path):
    with pytest.raises(qv.QuadROMError) as error:
        describe_study(qv.read_study(path))
    assert str(error.value).startswith(str(path))
    return str(error.value)


def test_format_version_1_gives_its_values():
    study = qv.read_study(VERSION_1)
    assert study.names[1:3] == ("run_1.xdmf at time 0.5", "run_3.xdmf at time 0")
    assert study.time_parameter == "time" and study.runs.tolist() == [0, 0, 1, 1]
    assert study.parameters["time"].tolist() == [0, 0.5, 0, 0.5]
    assert list(study.skipped) == ["run_2.xdmf"] and study.field_names == ("T", "U")
    assert (study.mesh.n_points, study.mesh.n_cells, study.mesh.area) == (9, 8, 1)
    assert study.snapshots("T")[3].tolist() == [0.5, 1.25, 3.5, 1.5, 2.25, 4.5, 2.5, 3.25, 5.5]
    assert_exact(study, [1, 1, 3, 3])


def test_format_version_2_gives_the_solvers_cells(cavities):
    study = qv.read_study(VERSION_1.with_name("version_2_cells.h5"))
    assert study.parameters["speed"][0] == 0.7 and list(study.patches) == ["lid", "walls"]
    cells = cell_values(cavities / "speed_0.7/0.4/p")[:, 0]
    assert np.array_equal(study.snapshots("p", at="cells")[0], cells)
    assert np.array_equal(study.snapshots("p", patch="lid")[0], cells[-10:])


def test_format_version_2_gives_each_runs_own_mesh():
    study = qv.read_study(VERSION_1.with_name("version_2_shapes.h5"))
    assert study.reference == "x_1.15.vtu"
    for row, x in enumerate((1.0, 1.15)):
        radii = np.linalg.norm(study.points()[row] - [x, 0.5, 0], axis=1)
        assert np.sort(radii)[:14] == pytest.approx(0.2, abs=2e-3)
        own = study.own_mesh(row).points
        np.testing.assert_allclose(study.own_values(row, "T", "vertices"), halo(own, x), 1e-12)


@given(st.data(), names, names, st.integers(1, 4), st.sampled_from([(), (2,), (3,), (9,)]))
def test_names_and_values_come_back_bit_for_bit(path, data, keys, fields, count, shape):
    parameters = {key: data.draw(arrays(float, count, elements=finite)) for key in keys}
    values = {key: data.draw(arrays(float, (count, 4, *shape), elements=finite)) for key in fields}
    qv.Study.from_arrays(square(1), parameters, values).save(path)
    study = qv.read_study(path)
    assert list(study.parameters) == keys and list(study.field_names) == fields
    assert all(study.parameters[key].tobytes() == parameters[key].tobytes() for key in keys)
    assert all(study.snapshots(key).tobytes() == values[key].tobytes() for key in fields)


def test_polyhedra_come_back(unpacked, path):
    (case,) = unpacked("openfoam/encodings.tar.xz").rglob("polyhedra")
    mesh = qv.read_case(case)
    study = qv.Study.from_arrays(mesh, {"mu": [1]}, {"x": [mesh.points]})
    study.save(path)
    assert len(study.geometry.faces)
    np.testing.assert_equal(open_study(path).geometry.arrays(), study.geometry.arrays())


def test_a_study_of_many_fields_comes_back(path):
    fields = {f"Y_{number}": np.full((1, 4), number) for number in range(300)}
    qv.Study.from_arrays(square(1), {"mu": [1]}, fields).save(path)
    assert [open_study(path).snapshots(f"Y_{number}")[0, 0] for number in (0, 299)] == [0, 299]
    assert hdf5.is_study_file(path)


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    study, path = sweep_study(3, 100), tmp_path_factory.mktemp("large") / "study.h5"
    study.save(path)
    return study, path


@given(st.slices(101**2), st.lists(st.integers(0, 2), max_size=3))
@example(slice(4095, 4097), [2, 0])
def test_any_block_is_read_as_from_memory(large, vertices, rows):
    wanted, study = large[0][rows].snapshots("U", vertices), open_study(large[1])[rows]
    for _ in ("checking", "checked"):
        assert np.array_equal(study.snapshots("U", vertices), wanted)


def test_saving_and_describing_hold_a_snapshot_at_a_time(path):
    values = np.broadcast_to(1.0, (200, 101**2))
    study = qv.Study.from_arrays(square(100), {"mu": range(200)}, {"a": values, "b": values})
    tracemalloc.start()
    study.save(path)
    describe_study(open_study(path))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < values.nbytes / 4
    assert hdf5.is_study_file(path)


def test_a_study_travels_to_workers_without_its_values(large):
    parcel = pickle.dumps(open_study(large[1])[1:])
    assert len(parcel) < 2000
    assert_exact(pickle.loads(parcel), [2, 3])


@given(st.integers(0, SIZE - 1))
@example(0)
@example(7)
@example(100)
@example(SIZE - 1)
def test_a_truncated_file_is_called_so(path, length):
    path.write_bytes(VERSION_1.read_bytes()[:length])
    assert "truncated" in refusal(path)


@given(st.integers(0, SIZE - 1) | st.integers(0, 4000) | st.integers(-2000, -1), st.integers(0, 7))
@example(0, 0)
@example(8, 7)
@example(30, 0)
def test_any_changed_bit_is_noticed(path, at, bit):
    damaged = bytearray(VERSION_1.read_bytes())
    damaged[at] ^= 1 << bit
    path.write_bytes(damaged)
    assert "damaged or was altered" in refusal(path)


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        ("field_1", "field 'U' of run_1.xdmf at time 0.5 fails its checksum"),
        ("parameters", "fail their checksum"),
        ("mesh_connectivity", "fail their checksum"),
    ],
)
def test_an_edit_with_h5py_is_noticed(path, array, cause):
    path.write_bytes(VERSION_1.read_bytes())
    with h5py.File(path, "r+") as file:
        file[array][1] += 1
    assert cause in refusal(path)


def header_with(**changes):
    with h5py.File(VERSION_1) as file:
        header = json.loads(file["header"][:].tobytes()) | changes
    return np.frombuffer(json.dumps(header).encode(), np.uint8)


@pytest.mark.parametrize(
    ("name", "array"),
    [
        ("field_0", np.zeros((4, 8))),
        ("parameters", np.full((4, 2), np.nan)),
        ("mesh_connectivity", np.full(24, 9)),
        ("header", header_with(fields=["T", "U", "p"])),
        ("header", header_with(fields=["T", "T"])),
        ("header", header_with(time_parameter="t")),
        ("header", np.full(10**5, ord("["), np.uint8)),
        ("field_0", h5py.ExternalLink(VERSION_1, "field_0")),
        ("runs", {"shape": (10**12,), "dtype": "i8", "chunks": True}),
    ],
)
def test_a_right_checksum_does_not_excuse_wrong_contents(path, name, array):
    path.write_bytes(VERSION_1.read_bytes())
    with h5py.File(path, "r+") as file:
        del file[name]
        if isinstance(array, dict):
            file.create_dataset(name, **array)
        else:
            file[name] = array
    if isinstance(array, np.ndarray):
        with path.open("r+b") as file:
            at = hdf5.locate(file, path, ["field_0", "field_1", "checksum"])
            at["checksum"].write(file, [hdf5.checksum(file, at.values())])
    assert "damaged" in refusal(path) and "checksum" not in refusal(path).removeprefix(str(path))


def test_a_newer_format_and_other_kinds_of_file_are_called_so(path):
    path.write_bytes(VERSION_1.read_bytes())
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 4
    assert "newer format (version 4)" in refusal(path)
    h5py.File(path, "w").close()
    assert "another kind of HDF5 file" in refusal(path)
    zipfile.ZipFile(path, "w").close()
    assert "such as a model" in refusal(path)
    path.write_text("case,mu\n")
    assert "another kind of file" in refusal(path)


def test_a_file_that_changes_under_an_open_study_is_not_mixed_in(path):
    sweep_study(3).save(path)
    study = open_study(path)
    assert_exact(study, [1, 2, 3])
    sweep_study(3)[::-1].save(path)
    with pytest.raises(qv.QuadROMError, match="changed since it was opened"):
        study.snapshots("T")


def test_a_save_that_fails_keeps_the_earlier_file(tmp_path):
    path = tmp_path / "study.h5"
    sweep_study(2).save(path)
    before = contents(tmp_path)
    with pytest.raises(qv.QuadROMError, match="could not be written"), full_disk(50_000):
        sweep_study(100).save(path)
    with pytest.raises(qv.QuadROMError, match="is also an input"):
        open_study(path)[:1].save(path)
    with pytest.raises(qv.QuadROMError, match="no snapshots"):
        sweep_study()[:0].save(path)
    assert contents(tmp_path) == before


def test_format_version_3_gives_its_results():
    study = qv.read_study(VERSION_1.with_name("version_3_results.h5"))
    a, b = study.parameters.values()
    assert study.results["lift"] == pytest.approx(a + b - 0.4)
