"""A case runs nothing, cannot exhaust the machine, and when damaged ends in our own error."""

import gzip
import os
import re
import sys
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import quadrom_vtk as qv
from examples.openfoam_sweep import write
from quadrom_vtk.readers.case import open_case
from quadrom_vtk.readers.openfoam import read_entry
from tests.mishaps import capped
from tests.readers.openfoam.foam import edit, own_case

ASCII, HUGE = "label64_scalar64_as_ascii", 10**14


@pytest.mark.parametrize(
    "old, new",
    [
        ("uniform (0 0 0)", '#codeStream { code #{ system("touch MARK"); #}; }'),
        ("($speed 0 0)", '(#calc "system(\\"touch MARK\\")" 0 0)'),
        ("dimensions", '#codeStream { code #{ system("touch MARK"); #}; }\ndimensions'),
    ],
)
def test_code_in_a_case_is_refused_and_not_run(own, tmp_path, old, new):
    case = own("tensors")
    edit(case / "0/U", old, new.replace("MARK", (tmp_path / "ran").as_posix()))
    # Python announces every process, library and connection that it opens.
    events, watching = [], [True]
    watched = ("subprocess.", "os.system", "os.exec", "os.posix_spawn", "ctypes.dlopen", "socket.")
    qv.read_case(case)
    sys.addaudithook(lambda name, _: watching and name.startswith(watched) and events.append(name))
    try:
        with pytest.raises(qv.QuadROMError, match=r"U: .*#c.*Nothing in a case is run"):
            qv.read_case(case, time=0)
    finally:
        watching.clear()
    assert not events
    assert not (tmp_path / "ran").exists()


def test_an_include_is_not_fetched(own):
    case = own("tensors")
    edit(case / "0/U", "dimensions", '#include "https://example.invalid/U"\ndimensions')
    with pytest.raises(qv.QuadROMError, match="nothing is fetched"):
        qv.read_case(case, time=0)


def test_an_included_file_counts_among_the_inputs(own):
    case = own("tensors")
    edit(case / "0/U", "speed 1;", '#include "../settings"\n')
    (case / "settings").write_text("speed 3;")
    assert qv.read_case(case, time=0)["U"].max() == 3
    assert (case / "settings").resolve() in open_case(case).files()


def _entries(text, **included):
    """A change that puts text into the field p, and files beside the case's time folders."""

    def change(case):
        edit(case / "0.4/p", "dimensions", f"{text}\ndimensions")
        for name, content in included.items():
            (case / name).write_text(content)

    return change


def _edit(file, old, new):
    return lambda case: edit(case / file, old, new)


def _list(file, kind, text):
    return lambda case: write(case / file, text, kind)


def _zeros(case):
    (case / "0.4/p").unlink()
    (case / "0.4/p.gz").write_bytes(gzip.compress(bytes(2**24)) * 256)


def _pipe(case):
    (case / "0.4/p").unlink()
    os.mkfifo(case / "0.4/p")


def _chain(count, repeats):
    files = {f"f{n}": f'#include "f{n + 1}"\n' * repeats for n in range(count)}
    return _entries('#include "../f0"', **files, **{f"f{count}": ""})


MESH = "constant/polyMesh"
DOUBLING = "a0 1;" + "".join(f"a{n + 1} $a{n} $a{n};" for n in range(60))
NESTED_DOUBLING = "a0 { x 1; }" + "".join(f"a{n + 1} {{ l $a{n}; r $a{n}; }}" for n in range(50))
READ = "read 98 vertices"
# The case, the change to it, and what must come of it.
TRIALS = {
    "includes itself": (ASCII, _entries('#include "p"'), "includes loop back to p"),
    "loop of two": (
        ASCII,
        _entries('#include "../a"', a='#include "b"', b='#include "./a"'),
        "includes loop back to a",
    ),
    "includes that double": (ASCII, _chain(40, 2), "over 1000 includes"),
    "long chain": (ASCII, _chain(100, 1), "nest over 64 deep"),
    "chain within the limit": (ASCII, _chain(50, 1), READ),
    "includes a device": (ASCII, _entries('#include "/dev/zero"'), "not a file"),
    "macros that double": (ASCII, _entries(DOUBLING), "over 1,000,000 words"),
    "dictionaries that double": (ASCII, _entries(NESTED_DOUBLING), "over 1,000,000 words"),
    "holds itself": (ASCII, _entries("a { b { $a; } }"), "nest over 64 deep"),
    "deep dictionaries": (ASCII, _entries("a {" * 10**5), "nest over 64 deep"),
    "deep brackets": (ASCII, _entries("a " + "(" * 10**5), "nest over 64 deep"),
    "depth within the limit": (ASCII, _entries("a {" * 60 + "}" * 60), READ),
    "long macros": (
        ASCII,
        _entries("a {" * 60 + f"b ${'c.' * 500};" * 9000 + "}" * 60),
        "over 1,000,000 words",
    ),
    "comments in a list": (ASCII, _entries("a List<vector> 1((" + ")//" * 10**6), "cannot be read"),
    "slow pattern": (
        ASCII,
        lambda case: [
            edit(case / MESH / "boundary", "lid", "a" * 100),
            edit(case / "0.4/p", "lid", '"((a*)*)*b"'),
        ],
        "no entry for patch",
    ),
    "ascii field": (ASCII, _edit("0.4/p", "\n36\n", f"\n{HUGE}\n"), "that it declares"),
    "binary field": ("tensors", _edit("0.4/p", "\n36\n", f"\n{HUGE}\n"), "that it declares"),
    "repeated value": (
        ASCII,
        _edit("0.4/p", "boundaryField", f"internalField List<scalar> {HUGE}{{0}}; boundaryField"),
        "mesh needs 36",
    ),
    "points": ("tensors", _edit(f"{MESH}/points", "\n98\n", f"\n{HUGE}\n"), "that it declares"),
    "faces": (ASCII, _edit(f"{MESH}/faces", "\n156\n", f"\n{HUGE}\n"), "that it declares"),
    "repeated points": (ASCII, _list(f"{MESH}/points", "", f"{HUGE}{{(0 0 0)}}"), "fit no faces"),
    "repeated owner": (ASCII, _list(f"{MESH}/owner", "", f"{HUGE}{{0}}"), "does not fit"),
    "repeated faces": (
        ASCII,
        _list(f"{MESH}/faces", "faceCompactList", f"{HUGE}{{0}} {HUGE}{{0}}"),
        "more faces than it holds",
    ),
    "cell number": (ASCII, _edit(f"{MESH}/owner", "(\n0\n", f"(\n{HUGE}\n"), "cannot exist"),
    "patch": (ASCII, _edit(f"{MESH}/boundary", " 6;", f" {HUGE};"), "do not fit the mesh"),
    "block": (
        "channel_collated",
        _edit("processors4/0.4/p", "// Processor1\n", f"{HUGE}(x)"),
        "that it declares",
    ),
    "4 GB of zeros": (ASCII, _zeros, "unpacks to over 100 times"),
    "pipe": (ASCII, _pipe, "not a regular file"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
def test_loops_and_false_sizes_are_refused_under_a_cap_on_memory_and_time(tmp_path):
    cases = [own_case(name, tmp_path / str(n)) for n, (name, _, _) in enumerate(TRIALS.values())]
    for case, (_, change, _) in zip(cases, TRIALS.values(), strict=True):
        change(case)
    said = capped("len(FoamCase(path).read(0.4, ['p']).mesh.points)", cases)
    outcomes = dict(zip(TRIALS, said, strict=True))
    assert not {name: text for name, text in outcomes.items() if TRIALS[name][2] not in text}


PIECES = [
    *(bytes([letter]) for letter in b'(){}[];"$#/-.019 \n\0\xff'),
    *b"/* #{ -1 1e999 nan 99999999999999999999 3{0} $internalField $boundaryField $.. ${".split(),
    *b"List<tensor> List<label> uniform nonuniform binary ascii FoamFile processor".split(),
    *[b"", b"#include ", b"#remove ", b"#if "],
]
EDITS = st.lists(st.tuples(st.integers(0), st.integers(0, 2), st.sampled_from(PIECES)), max_size=3)


def damage(data, edits, cut):
    """Replace some tokens behind the banner, and perhaps cut the file short."""
    tokens = re.findall(rb"\w{1,12}|\s+|.", data[data.index(b"FoamFile") :], re.S)
    for place, length, piece in edits:
        place = place * 7919 % (len(tokens) + 1)
        tokens[place : place + length] = [piece]
    return b"".join(tokens[: None if cut is None else cut * 7919 % (len(tokens) + 1)])


@pytest.mark.parametrize(
    ("name", "pattern", "time"),
    [
        ("tensors", "0/*", 0),
        ("tensors", "0.4/[Ups]*", 0.4),
        ("tensors", f"{MESH}/*", 0.4),
        (ASCII, f"{MESH}/*", 0.4),
        ("shapes", f"{MESH}/[bfnop]*[ysr]", 1),
        ("channel_ranks", f"processor1/{MESH}/*", 0.4),
        ("channel_collated", "processors4/0.4/?", 0.4),
        ("channel_collated", f"processors4/{MESH}/*", 0.4),
    ],
)
def test_damaged_files_end_only_in_our_own_error(own, name, pattern, time):
    case = own(name)
    files = sorted(path for path in case.glob(pattern) if path.is_file())

    @settings(max_examples=60)
    @given(st.sampled_from(files), EDITS, st.none() | st.none() | st.integers(0))
    def check(path, edits, cut):
        whole = path.read_bytes()
        path.write_bytes(damage(whole, edits, cut))
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error")
                # A damaged name of a condition cannot be told from a user's own condition.
                warnings.filterwarnings("ignore", ".* cannot be worked out here", qv.QuadROMWarning)
                frame = open_case(case).read(time, None)
            assert all(len(values) == len(frame.mesh.points) for values in frame.fields.values())
        except qv.QuadROMError as error:
            assert str(case) in str(error)
            assert error.__cause__ is None, "a check of our own should have found this"
        finally:
            path.write_bytes(whole)

    check()


def test_a_damaged_dictionary_ends_only_in_our_own_error(tmp_path):
    path = tmp_path / "constant/properties"
    write(path, 'a { b [0 1 0] 2; "c.*" (1 2 3); } d $a; #includeIfPresent "e"\nnu $d.b;')
    whole = path.read_bytes()
    assert read_entry(tmp_path, "constant/properties", "nu") == 2

    @settings(max_examples=200)
    @given(EDITS, st.none() | st.integers(0))
    def check(edits, cut):
        path.write_bytes(damage(whole, edits, cut))
        try:
            assert isinstance(read_entry(tmp_path, "constant/properties", "nu"), float)
        except qv.QuadROMError as error:
            assert str(path) in str(error)

    check()
