"""Parameters from an entry in each case."""

import shutil

import pytest

import quadrom_vtk as qv
from examples.openfoam_sweep import write
from quadrom_vtk.readers.openfoam import read_entry
from tests.readers.openfoam.foam import edit, run

FILE = "constant/transportProperties"
# Each sets nu to 0.25.
SPELLINGS = [
    "nu 0.25;",
    "nu [0 2 -1 0 0 0 0] 2.5e-1;",
    "nu nu [ 0 2 -1 0 0 0 0 ] .25;",
    "nu [m^2/s] 0.25;",
    "// nu 1;\n/* nu 2; */ nu 0.25; // nu 3;",
    "nu 1; nu 0.25;",
    "water { nu 1; } nu 0.25; nuTilda 2;",
    "base 0.25; nu $base;",
    "a { b 0.25; } nu ${a.b};",
    "a { b 0.25; } c { d $:a.b; e $..a.b; } nu $c.e;",
    "a { nu 0.25; } $a;",
    '#include "settings"\nnu $viscosity;',
    '#include "<constant>/settings"\nnu $viscosity;',
    '#include "$FOAM_CASE/constant/settings"\nnu $viscosity;',
    '#includeIfPresent "absent"\nnu 0.25;',
    "rho #eval{ 2*3 }; nu 0.25;",
    'note "nu 1;"; nu 0.25;',
]


def dictionary(case, text):
    write(case / FILE, text)
    (case / "constant/settings").write_text("viscosity 0.25;\n")
    return case


@pytest.mark.parametrize("text", [*SPELLINGS, "nu 0.25 [m^2/s];"])
def test_spellings_of_a_number(tmp_path, text):
    assert read_entry(dictionary(tmp_path, text), FILE, "nu") == 0.25


def test_openfoam_reads_those_spellings_alike(own):
    case = own("shapes")
    for text in SPELLINGS:
        printed = run(dictionary(case, text), "foamDictionary", FILE, "-entry", "nu", "-value")
        assert float(printed.split()[-1]) == 0.25, text


@pytest.mark.parametrize(
    ("key", "value"),
    [("water/nu", 1), ("water.nu", 1), ("alpha.oil", 2), ("g[1]", -9.81), ("inlet/value[0]", 3)],
)
def test_nested_keys_and_components(tmp_path, key, value):
    text = "water { nu 1; } alpha.oil 2; g (0 -9.81 0); inlet { value uniform (3 0 0); }"
    assert read_entry(dictionary(tmp_path, text), FILE, key) == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Nu 1;", "no entry 'nu'.*Did you mean 'Nu'"),
        ("water { nu 1; }", "It has: water/nu"),
        ("nu 1; #remove nu", "no entry 'nu'"),
        ("nu Newtonian;", "not a number"),
        ("nu 1 2;", "not a number"),
        ("nu 1e999;", "not a number"),
        ("nu table ((0 1) (1 2));", "not a number"),
        ("nu (1 2 3);", r"from nu\[0\] to nu\[2\]"),
        ("nu 1 [ft];", "is in ft, which is not known"),
        ('nu #calc "1/4";', "comes from #calc"),
        ("nu 1;\n#if $thick\nnu 2;\n#endif", "is set inside #if"),
        ("nu 1", "ends too soon"),
    ],
)
def test_what_is_not_plainly_a_number_is_refused(tmp_path, text, cause):
    with pytest.raises(qv.QuadROMError, match=f"transportProperties: .*{cause}"):
        read_entry(dictionary(tmp_path, text), FILE, "nu")


def test_entries_become_parameters_and_follow_an_edit(own, tmp_path, quadrom):
    first = own("channel")
    edit(shutil.copytree(first, tmp_path / "channel2") / FILE, "0.01", "0.02")
    entries = ["--entry", f"{FILE}:nu", "--entry", "across=0/U:boundaryField/lid/value[2]"]
    for expected in (0.01, 0.03):
        edit(first / FILE, "0.01", str(expected))
        done = quadrom("convert", tmp_path / "channel*", *entries, "-o", tmp_path / "study.h5")
        assert done.code == 0, done.err
        parameters = qv.read_study(tmp_path / "study.h5").parameters
        assert parameters["nu"].tolist() == [expected, 0.02]
        assert parameters["across"].tolist() == [0.5, 0.5]
