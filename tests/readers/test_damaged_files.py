"""Whatever is done to a real file, reading it gives a mesh or our own error."""

import contextlib
import re
import shutil
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import quadrom_vtk as qv
from quadrom_vtk.readers.case import open_case

XDMF = [
    "dolfin/series/inline.xdmf",
    "dolfin/series/inline_checkpoint.xdmf",
    "dolfin/series/included.xdmf",
    "dolfinx/series/tagged.xdmf",
]
HDF5 = ["dolfin/series/checkpoint.h5", "dolfinx/series/tagged.h5"]
DATA = ["dolfin/compressed/U000000.vtu", "dolfinx/parallel_pvd/out_p0_000002.vtu", "own/a.vtk"]
LISTS = ["dolfinx/parallel_pvd/out.pvd", "dolfinx/parallel_pvd/out000002.pvtu"]
WORDS = [
    *b"0 1 -1 7 1e999 nan 99999999999999999999 x Grid Time Cell Other Mixed Polygon Tensor HDF XML"
    b" Binary Spatial Temporal Collection DataItem Reference Value Topology X_Y DG \xff &".split(),
    b"",
]
PLACES = st.integers(0, 10**6)


@pytest.fixture(scope="module")
def copies(fenics, tmp_path_factory):
    folder = shutil.copytree(fenics, tmp_path_factory.mktemp("damaged") / "fenics")
    (folder / "own").mkdir()
    grid = qv.read_case(folder / XDMF[0], fields="p")
    grid.save(folder / "own/a.vtk")
    grid.save(folder / "own/text.vtk", binary=False)
    return folder


@contextlib.contextmanager
def changed(path, change):
    original = path.read_bytes()
    path.write_bytes(change(original))
    try:
        yield
    finally:
        path.write_bytes(original)


def case_of(path):
    return path.with_suffix(".xdmf") if path.suffix == ".h5" else path


def read_every_time(path):
    """The frames, or None after our own error, which must say where the fault is."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", qv.QuadROMWarning)
        try:
            source = open_case(path)
            frames = [source.read(time, None) for time in source.times() or [None]]
            source.files()
        except qv.QuadROMError as error:
            assert str(path.parent) in str(error)
            return None
    for frame in frames:
        assert all(len(values) == len(frame.mesh.points) for values in frame.fields.values())
    return frames


@pytest.mark.parametrize("name", XDMF + DATA + LISTS)
@given(edits=st.lists(st.tuples(PLACES, st.sampled_from(WORDS)), min_size=1, max_size=3))
def test_words_replaced(copies, name, edits):
    def replace(content):
        parts = re.split(rb"([\w.]+)", content)
        for place, word in edits:
            parts[place % (len(parts) // 2) * 2 + 1] = word
        return b"".join(parts)

    with changed(copies / name, replace):
        read_every_time(copies / name)


@pytest.mark.parametrize("name", XDMF + LISTS)
@given(source=PLACES, target=PLACES, keep=st.booleans())
def test_lines_moved_or_repeated(copies, name, source, target, keep):
    def move(content):
        lines = content.splitlines(keepends=True)
        at = source % len(lines)
        lines.insert(target % len(lines), lines[at] if keep else lines.pop(at))
        return b"".join(lines)

    with changed(copies / name, move):
        read_every_time(copies / name)


@pytest.mark.parametrize("name", HDF5 + DATA)
@given(edits=st.lists(st.tuples(PLACES, st.integers(0, 255)), min_size=1, max_size=20))
def test_bytes_replaced(copies, name, edits):
    def replace(content):
        content = bytearray(content)
        for place, byte in edits:
            content[place % len(content)] = byte
        return content

    with changed(copies / name, replace):
        read_every_time(case_of(copies / name))


@pytest.mark.parametrize("name", XDMF[2:] + HDF5 + DATA + LISTS)
@given(place=PLACES)
def test_a_cut_file_never_gives_other_values(copies, name, place):
    whole = read_every_time(case_of(copies / name))
    with changed(copies / name, lambda content: content[: place % len(content)]):
        frames = read_every_time(case_of(copies / name))
    for cut, frame in zip(frames or whole, whole, strict=True):
        assert_array_equal(cut.mesh.points, frame.mesh.points)
        for field, values in cut.fields.items():
            assert_array_equal(values, frame.fields[field])


def test_legacy_text_cut_inside_an_array_is_refused(copies):
    path = copies / "own/text.vtk"
    whole = path.read_bytes()
    *_, last = re.finditer(rb"\d\.\d+", whole)
    assert read_every_time(path)
    for end in range(whole.rindex(b"default") + 8, last.start(), 7):
        with changed(path, lambda content, end=end: content[:end]):
            assert read_every_time(path) is None
