"""Tables as spreadsheets save them give the clean table's result, or name the cause."""

import contextlib
import io
import os
import warnings
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from quadrom_vtk.conversion.runs.table import runs_in_table
from quadrom_vtk.errors import QuadROMError, QuadROMWarning
from quadrom_vtk.tables.read import read_parameters

pytestmark = pytest.mark.filterwarnings("error::quadrom_vtk.errors.QuadROMWarning")

CLEAN = "case,Re,nu\nruns/café,1200,0.015\nruns/007,-2.5,1.5e-05\n"
ROWS = [["case", "Re", "nu"], ["runs/café", 1200, 0.015], ["runs/007", -2.5, 1.5e-05]]
RUNS = [("runs/café", {"Re": 1200, "nu": 0.015}), ("runs/007", {"Re": -2.5, "nu": 1.5e-05})]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def workbook(*sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


SAME = {
    "clean": CLEAN,
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    **{code: CLEAN.encode(code) for code in ("cp1252", "cp850", "mac_roman")},
    "windows": CLEAN.replace("\n", "\r\n").replace("/", "\\"),
    "old mac": CLEAN.replace("\n", "\r"),
    "decimal commas": GERMAN,
    "decimal commas and tabs": GERMAN.replace(";", "\t").encode("utf-16"),
    "quoted decimal commas": 'case,Re,nu\nruns/café,1200,"0,015"\nruns/007,"-2,5","1,5E-05"',
    "thousands": GERMAN.replace("1200", "1.200,0"),
    "separator line": "sep=;\n" + GERMAN,
    "aligned": CLEAN.replace(",", "   "),
    "letter case": CLEAN.replace("case", "CASE").replace("runs/café", "Runs/CAFÉ"),
    "stray spaces": CLEAN.replace(",", " ,\xa0").replace("\n", " \n "),
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "empty columns": "," + CLEAN.replace("\n", ",,\n,"),
    "title": "Cavity sweep, case by case\n2024,,\n\n" + CLEAN,
    "comments": "# " + CLEAN + "#runs/old,1,2\n",
    "units": CLEAN.replace("nu\n", "nu\n,[-],(m²/s)\n"),
    "notes": 'case,Notes,Re,nu\nruns/café,"a, ""b""\nc",1200,0.015\nruns/007,2,-2.5,1.5e-05',
    "zeros dropped": CLEAN.replace("007", "7"),
    "typography": CLEAN.replace("-2.5", "−2.5").replace("0.015", "1.5 %"),
    "workbook": workbook(ROWS),
    "second sheet": workbook([["About"]], [["Sweep"], [], *([None, *row] for row in ROWS)]),
}
REFUSED = {
    "no column 'case'. It has: where, Re, nu": CLEAN.replace("case", "where"),
    "two columns are named 'Re'": CLEAN.replace("nu", "Re"),
    "line 2 has no case": CLEAN.replace("runs/café", ""),
    "column 'Re' .* line 2 is empty": CLEAN.replace("1200", ""),
    "line 2 has 'NaN'": CLEAN.replace("1200", "NaN"),
    "line 2 has '#DIV/0!'": CLEAN.replace("1200", "#DIV/0!"),
    "line 2 has '1 m/s', line 3 has '2 m/s'": "case,u\na,1 m/s\nb,2 m/s",
    "line 2 has '1e999'": CLEAN.replace("1200", "1e999"),
    "'1,200' is ambiguous": CLEAN.replace("1200", '"1,200"'),
    "'1.200' is ambiguous": GERMAN.replace("1200", "1.200"),
    "line 2 has '015' in a column with no name": CLEAN.replace(".", ","),
    "'0,5', which may be one number": "case,mu,notes\na,0,5\nb,1,5",
    "code page that the file does not state": "case,скорость\na,1".encode("cp1251"),
    "no rows": "case,mu\n",
    "is empty": "\n",
    "Save it as .xlsx or CSV": b"\xd0\xcf\x11\xe0" + bytes(50),
    "not an .xlsx workbook, or is damaged": workbook(ROWS)[:-50],
    "line 3 has '=B2'": workbook([["case", "mu"], ["a", 1], ["b", "=B2"]]),
}
WARNED = {
    "'solver' holds no numbers": "case,mu,solver\na,1,ico\nb,3,piso",
    "'id' only counts the runs": "id,case,mu\n1,a,1\n2,b,3",
    "'Run' only counts the runs": "Run,case,mu\n7,a,1\n2,b,3",
    "row of totals": "case,mu\na,1\nb,3\nTotal,4",
    "same case: a": "case,mu\na,1\na,3",
}


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")
    for name, _ in RUNS:
        (folder / name).mkdir(parents=True)

    def save(table):
        (folder / "runs.csv").write_bytes(table.encode() if isinstance(table, str) else table)
        return folder / "runs.csv"

    return save


@pytest.mark.parametrize("form", SAME)
def test_the_clean_tables_result(saved, form):
    path = saved(SAME[form])
    runs = runs_in_table(path)
    assert [(run.name, run.parameters) for run in runs] == RUNS
    assert all(run.path.is_dir() for run in runs)
    assert read_parameters(path, ["NU", "re"]).tolist() == [[0.015, 1200], [1.5e-05, -2.5]]


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_the_cause(saved, cause):
    with pytest.raises(QuadROMError, match=rf"runs\.csv: .*{cause}"):
        runs_in_table(saved(REFUSED[cause]))


@pytest.mark.parametrize("notice", WARNED)
def test_what_is_left_out_is_named(saved, notice):
    with pytest.warns(QuadROMWarning, match=notice):
        runs = runs_in_table(saved(WARNED[notice]))
    assert [run.parameters for run in runs] == [{"mu": 1}, {"mu": 3}]


def test_in_a_single_column_a_comma_is_a_decimal_mark(saved):
    assert read_parameters(saved("mu\n0,5\n12,25\n"), ["mu"]).tolist() == [[0.5], [12.25]]


def test_a_huge_file_is_no_table(saved):
    os.truncate(path := saved(CLEAN), 2**26 + 1)
    with pytest.raises(QuadROMError, match="too large for a table"):
        runs_in_table(path)


def rezipped(edit):
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(SAME["workbook"])) as old,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, edit(old.read(name)) if "sheet2" in name else old.read(name))
    return file.getvalue()


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda xml: xml + b" " * 2**26, "too large"),
        (lambda xml: xml.replace(b'<row r="3"', b'<row r="99999999999"'), "too large"),
        (lambda xml: b'<!DOCTYPE a [<!ENTITY e "1">]>' + xml.replace(b"1200", b"&e;"), "damaged"),
    ],
)
def test_a_workbook_is_not_expanded_without_limit(saved, edit, cause):
    with pytest.raises(QuadROMError, match=cause):
        runs_in_table(saved(rezipped(edit)))


litter = st.binary(max_size=4) | st.text('",;\t\n#~/\\.e-٣²0\0', max_size=6).map(str.encode)
edits = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 9), litter), min_size=1, max_size=4)


def damaged(data, edits):
    for where, length, new in edits:
        at = int(where * len(data))
        data = data[:at] + new + data[at + length :]
    return data


@settings(max_examples=300)
@given(st.sampled_from([*SAME, "sheet"]), edits)
def test_damage_ends_only_in_our_own_error(saved, form, edits):
    if form == "sheet":
        path = saved(rezipped(lambda xml: damaged(xml, edits)))
    else:
        path = saved(damaged(saved(SAME[form]).read_bytes(), edits))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", QuadROMWarning)
        with contextlib.suppress(QuadROMError):
            assert runs_in_table(path)
        with contextlib.suppress(QuadROMError):
            assert abs(read_parameters(path, ["nu"])).max() < float("inf")
