"""The values of fields: types, sizes, precision and boundary conditions."""

import gzip
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import quadrom_vtk as qv
from examples.openfoam_sweep import write
from quadrom_vtk.readers.openfoam.patterns import matches
from tests.readers.openfoam.foam import edit

# In `tensors`, this vertex lies between the cells 0, 1, 6 and 7, and these lie on the lid.
INNER, LID = 8, slice(43, 48)


def scalar_field(case, patches, internal="uniform 1", before=""):
    text = f"{before}\ninternalField {internal};\nboundaryField\n{{\n{patches}\n}}\n"
    write(case / "0.4/T", text, "volScalarField")
    return qv.read_case(case, fields="T")["T"]


@pytest.mark.parametrize("name", ["tensors", "tensors_ranks"])
def test_every_type_of_field_has_its_components_in_vtks_order(own, name):
    mesh = qv.read_case(own(name))
    expected = {
        "scalar": 1,
        "vector": [1, 2, 3],
        "sphericalTensor": 7,
        "symmTensor": [11, 22, 33, 12, 23, 13],
        "tensor": [11, 12, 13, 21, 22, 23, 31, 32, 33],
    }
    for field, components in expected.items():
        np.testing.assert_array_equal(mesh[field][INNER], 4.5 * np.array(components))
    np.testing.assert_array_equal(mesh["number"], np.arange(98))


@pytest.mark.parametrize("stated", [True, False])
@pytest.mark.parametrize("name", ["label32_scalar32", "label64_scalar32", "label64_scalar64"])
def test_other_sizes_of_label_and_scalar_read_as_openfoam_reads_them(own, name, stated):
    case = own(name)
    for path in [] if stated else [*case.glob("0.4/?"), *case.glob("constant/polyMesh/*")]:
        path.write_bytes(re.sub(rb'arch +"[^"]*";', b"", path.read_bytes()))
    mesh, check = qv.read_case(case), qv.read_case(own(f"{name}_as_ascii"))
    native = qv.read_case(own("tensors"))
    np.testing.assert_array_equal(mesh.points, check.points)
    np.testing.assert_array_equal(mesh.cell_connectivity, native.cell_connectivity)
    for field in native.array_names:
        np.testing.assert_array_equal(mesh[field], check[field])
        np.testing.assert_allclose(mesh[field], native[field], atol=1e-7)


def test_a_thousandth_of_a_pascal_survives_into_the_study_file(own, tmp_path, quadrom):
    case = own("atmosphere").rename(tmp_path / "run_1")
    study = qv.read_study(tmp_path / "run_{n}", "p", output=tmp_path / "study.h5")
    x, pressure = study.mesh.points[:, 0], study.snapshots("p")[0]
    np.testing.assert_allclose(pressure[x < 0.04], 101325.001, rtol=0, atol=1e-9)
    np.testing.assert_allclose(pressure[x > 0.06], 101325.002, rtol=0, atol=1e-9)
    assert "101325.001 to 101325.002" in quadrom("info", case).out


FIVE, FREE = "{ type fixedValue; value uniform 5; }", "{ type zeroGradient; }"


@pytest.mark.parametrize(
    ("patches", "expected"),
    [
        (f"lid {FIVE} walls {FREE}", 5),
        (f'lid {FIVE} ".*" {FREE}', 5),
        (f'".*" {FREE} "l(i|a)d" {FIVE}', 5),
        (f'"l(i|a)d" {FIVE} ".*" {FREE}', 1),
        (f'wall {FIVE} ".*" {FREE}', 5),
        (f"walls {FIVE} lid {{ $walls; }}", 5),
        (f'"(walls|inlet)" {FIVE} lid {{ $inlet; }}', 5),
        (f"walls {FIVE} lid {{ $walls; value uniform 6; }}", 6),
        ('".*" { type fixedValue; value $internalField; }', 1),
        ('".*" { type fixedValue; value nonuniform List<scalar> 6{5}; } walls ' + FREE, 5),
        ('".*" { type fixedValue; value nonuniform 6(5 5 5 5 5 5); } walls ' + FREE, 5),
        ('".*" { type uniformFixedValue; uniformValue constant 5; }', 5),
        ('".*" { type zeroGradient; value uniform 5; }', 1),
        ('".*" { type codedFixedValue; value uniform 5; code #{ f("}"); #}; }', 5),
        (f'#includeEtc "caseDicts/setConstraintTypes" ".*" {FIVE}', 5),
    ],
)
def test_a_patch_gets_the_condition_that_openfoam_gives_it(own, patches, expected):
    assert (scalar_field(own("tensors"), patches)[LID] == expected).all()


@pytest.mark.parametrize(
    ("internal", "patches", "cause"),
    [
        ("uniform 1", f"walls {FREE}", "no entry for patch 'lid'"),
        ("uniform 1", '".*" { type fixedValue; }', "value on patch 'lid' is missing"),
        ("uniform 1", '".*" { value uniform 1; }', "has no type"),
        ("uniform 1", f'"(lid" {FREE}', "not a usable pattern"),
        ("uniform (1 2 3)", f'".*" {FREE}', "not made of 1 number"),
        ("uniform one", f'".*" {FREE}', "not made of 1 number"),
        ("nonuniform List<scalar> 2(1 2)", f'".*" {FREE}', "has 2 values.*needs 36"),
        ("nonuniform List<scalar> 36(1 2)", f'".*" {FREE}', "does not hold the 36"),
        ("nonuniform List<scalar> 2(1 x)", f'".*" {FREE}', "not a number"),
        ("uniform $missing", f'".*" {FREE}', r"\$missing, which the case does not define"),
    ],
)
def test_a_wrong_field_is_refused_with_the_cause(own, internal, patches, cause):
    with pytest.raises(qv.QuadROMError, match=f"T: .*{cause}"):
        scalar_field(own("tensors"), patches, internal)


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[:1000],
        lambda data: data[:300],
        lambda data: b"",
        lambda data: bytes(len(data)),
        lambda data: b"connection reset\n",
        lambda data: data.replace(b"\n36\n", b"\n35\n"),
    ],
)
def test_a_field_that_cannot_be_read_is_an_error_and_not_an_absence(own, damage):
    case = own("tensors")
    (case / "0.4/p").write_bytes(damage((case / "0.4/p").read_bytes()))
    with pytest.raises(qv.QuadROMError, match=r"0\.4.p: cannot be read"):
        qv.read_case(case)
    assert qv.read_case(case, fields="U").array_names == ["U"]


def test_a_truncated_gzip_is_an_error(own):
    case = own("tensors")
    (case / "0.4/T.gz").write_bytes(gzip.compress((case / "0.4/p").read_bytes())[:-20])
    with pytest.raises(qv.QuadROMError, match=r"T\.gz: cannot be read"):
        qv.read_case(case)


def test_a_missing_field_names_the_others(own):
    with pytest.raises(qv.QuadROMError, match=r"no field 'u' at time 0.4. It has: U, p. Did you"):
        qv.read_case(own("channel"), fields="u")


def test_backups_old_times_and_notes_are_not_fields(own):
    case = own("channel")
    for name in ("U.bak", "U~", "U_0", "U.orig", "._U"):
        (case / "0.4" / name).write_bytes((case / "0.4/U").read_bytes())
    (case / "0.4/notes").write_text("converged\n")
    assert qv.read_case(case).array_names == ["U", "p"]


def test_windows_line_ends_and_a_byte_order_mark(own):
    case = own("label64_scalar64_as_ascii")
    before = qv.read_case(case)
    edit(case / "0.4/U", "/*", "\ufeff/*")
    for path in [case / "0.4/U", *case.glob("constant/polyMesh/*")]:
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    np.testing.assert_array_equal(qv.read_case(case)["U"], before["U"])


PATTERNS = st.recursive(
    st.sampled_from(["a", "b", ".", "[ab]", "[^a]"]),
    lambda inner: st.builds(
        str.format,
        st.sampled_from(["{}{}", "({}|{})", "({})*{}", "({})+{}", "{}({})?", "({}){{1,2}}{}"]),
        inner,
        inner,
    ),
    max_leaves=5,
)


@given(PATTERNS)
def test_patterns_match_as_regular_expressions_do(pattern):
    for name in ("", "a", "b", "ab", "ba", "aab", "abc", "bbab", "cabab"):
        assert matches(pattern, name) == bool(re.fullmatch(pattern, name))


def test_a_costly_pattern_is_given_up_and_a_long_list_of_names_is_not():
    with pytest.raises(re.error, match="too many steps"):
        matches("(.*){999}" * 400, "a" * 255)
    assert matches(f"({'|'.join(f'.*wall{n}.*' for n in range(300))})", "a" * 100 + "wall299")
