"""The model file: round trips, the first format version, and damage."""

import dataclasses
import hashlib
import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import quadrom_vtk as qv
from quadrom_vtk.geometry.mesh import Mesh
from tests.studies import bumps, square

VERSION_1 = Path(__file__).parent / "version_1"
VERSION_2 = VERSION_1.with_name("version_2")
GOOD = (VERSION_1 / "model.qrom").read_bytes()


def repacked(change, fix_checksums=True):
    """The first version's file, after `change` has edited its members."""
    with zipfile.ZipFile(io.BytesIO(GOOD)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    for name in ("model.json", "format.json"):
        members[name] = json.loads(members[name])
    change(members)
    manifest = members.pop("format.json")
    members["model.json"] = json.dumps(members["model.json"], indent=1).encode()
    if fix_checksums:
        manifest["sha256"] = {n: hashlib.sha256(data).hexdigest() for n, data in members.items()}
    result = io.BytesIO()
    with zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in {**members, "format.json": json.dumps(manifest)}.items():
            archive.writestr(name, data)
    return result.getvalue()


def npy(array):
    content = io.BytesIO()
    np.save(content, array)
    return content.getvalue()


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    path = tmp_path_factory.mktemp("damaged") / "model.qrom"

    def from_bytes(content):
        path.write_bytes(content)
        return qv.load(path)

    return from_bytes


def without_advice(line):
    return line.removeprefix("The simpler ").partition(" times the size")[0]


def test_version_1_gives_its_values(load):
    model, expected = load(GOOD), json.loads((VERSION_1 / "values.json").read_text())
    # Its facts and figures stand. A row that stood twice, and advice that fell short, do not.
    lines, released = model.summary().splitlines(), expected["summary"]
    released.remove("  POD-RBF                      2  3.15e-01  2.54e-01              82")
    assert list(map(without_advice, lines)) == list(map(without_advice, released))
    at, there = expected["parameters"], model.on(expected["points"])
    assert list(expected["fields"]) == list(model.field_names)
    for name, values in expected["fields"].items():
        np.testing.assert_allclose(model.predict(at, name), values["vertices"], 1e-9, 1e-12)
        np.testing.assert_allclose(there.predict(at, name), values["points"], 1e-6, 1e-12)
        np.testing.assert_allclose(there.error_field(at, name), values["error_field"], 1e-5)
        assert model.error_bound(at, name) == pytest.approx(values["error_bound"])


def test_version_2_gives_its_cells_and_faces():
    model = qv.load(VERSION_2 / "cells.qrom")
    expected = json.loads((VERSION_2 / "cells.json").read_text())
    assert list(expected) == list(model.field_names) and list(model.patches) == ["lid", "walls"]
    for name, located in expected.items():
        for at, known in located.items():
            values = model.predict(0.65, name, at=at)[::9]
            np.testing.assert_allclose(values, known["values"], 1e-9, 1e-12)
            assert model.error_bound(0.65, name, at=at) == pytest.approx(known["bound"])


def test_version_2_gives_its_shape():
    model = qv.load(VERSION_2 / "shapes.qrom")
    known, mesh = json.loads((VERSION_2 / "shapes.json").read_text()), model.mesh_at(1.3)
    np.testing.assert_allclose(mesh.points[::5], known["points"], 1e-9, 1e-12)
    np.testing.assert_allclose(mesh["T"][::5], known["T"], 1e-9, 1e-12)
    assert model.error_bound(1.3) == pytest.approx(known["bound"])


@pytest.mark.parametrize("name", ["fronts", "cycle"])
def test_version_2_gives_what_moves(name):
    model = qv.load(VERSION_2 / f"{name}.qrom")
    known = json.loads((VERSION_2 / f"{name}.json").read_text())
    np.testing.assert_allclose(model.predict(known["at"])[::3], known["p"], 1e-9)


def test_a_class_may_gain_an_attribute_without_changing_either_format(monkeypatch, tmp_path):
    wider = dataclasses.make_dataclass("Mesh", [("colour", str, "red")], bases=(Mesh,), frozen=True)
    qv.load(VERSION_1 / "model.qrom").save(tmp_path / "before.qrom")
    for module in ("rom.file.records", "study.file.read"):
        monkeypatch.setattr(f"quadrom_vtk.{module}.Mesh", wider)
    model = qv.load(VERSION_1 / "model.qrom")
    study = qv.read_study(VERSION_1.parents[2] / "study/file/version_1.h5")
    assert model.geometry.colour == study.geometry.colour == "red"
    model.save(tmp_path / "after.qrom")
    assert (tmp_path / "after.qrom").read_bytes() == (tmp_path / "before.qrom").read_bytes()


names = st.text(st.characters(exclude_categories=["Cs", "Cc"]), min_size=1, max_size=8).filter(
    str.strip
)


@given(names, names, st.sampled_from(["pod", "quad-ls"]), st.sampled_from("uv"), st.integers(1, 4))
def test_a_round_trip_keeps_names_and_values(
    tmp_path_factory, field, parameter, method, source, rank
):
    runs, path = bumps(6, mesh=square(4)), tmp_path_factory.mktemp("trip") / "model.qrom"
    study = qv.Study.from_arrays(
        runs.mesh, {parameter: runs.parameters["a"]}, {field: runs.snapshots(source)}
    )
    model = qv.train(study, method=method, rank=rank, kernel="cubic", validate=False)
    model.save(path)
    again = qv.load(path)
    assert again.describe() == model.describe()
    assert np.array_equal(again.predict({parameter: 0.4}, field), model.predict(0.4))


MODES = "model/parts/0/vertex_values.npy"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "truncated"),
        (GOOD[: len(GOOD) // 2], "truncated"),
        (b"\x89HDF\r\n\x1a\n" + bytes(99), "is a study"),
        (b"case,mu\n", "another kind"),
        (b"PK\x05\x06" + bytes(18), "zip of another kind"),
        (repacked(lambda m: m["format.json"].update(version=4)), "newer format version 4"),
        (repacked(lambda m: m["format.json"].update(format="other")), "another kind"),
        (repacked(lambda m: m.update({MODES: m[MODES][:-1] + b"\0"}), False), "bad checksum"),
        (repacked(lambda m: m.pop(MODES)), "altered or damaged"),
        (repacked(lambda m: m.update({MODES: npy(np.zeros((2, 5, 1)))})), "misfit"),
        (repacked(lambda m: m.update({MODES: npy(np.array([print], object))})), "wrong type"),
        (repacked(lambda m: m.update({MODES: npy(np.full((2, 16, 1), np.nan))})), "finite"),
        (repacked(lambda m: m.update({MODES: bytes(30_000_000)})), "declares too much"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_kind_of_damage_is_named(load, content, message):
    with pytest.raises(qv.QuadROMError, match=f"model.qrom: .*{message}"):
        load(content)


def predictions(model):
    return [model.predict([0.3, 0.6], name).tolist() for name in model.field_names]


@settings(max_examples=150)
@given(st.integers(0, len(GOOD) - 1), st.integers(1, 255))
def test_a_changed_byte_is_refused_or_harmless(load, place, mask):
    content = bytearray(GOOD)
    content[place] ^= mask
    try:
        model = load(content)
    except qv.QuadROMError:
        return
    assert predictions(model) == predictions(load(GOOD))


@pytest.mark.filterwarnings("ignore")
@settings(max_examples=100)
@given(st.data(), st.sampled_from([None, True, -1, 0, 1e308, "", "model.json", MODES, [], {}]))
def test_a_wrong_entry_ends_only_in_our_error(load, data, value):
    def change(members):
        parent, key = members, "model.json"
        while isinstance(node := parent[key], dict | list) and node:
            keys = list(node) if isinstance(node, dict) else range(len(node))
            parent, key = node, data.draw(st.sampled_from(keys))
        parent[key] = value

    try:
        model = load(repacked(change))
        assert len(predictions(model)) == len(model.describe()["fields"])
    except qv.QuadROMError as error:
        assert str(error)


def test_version_3_gives_its_results():
    folder = VERSION_1.with_name("version_3")
    model = qv.load(folder / "results.qrom")
    for name, known in json.loads((folder / "results.json").read_text()).items():
        result = model.quantity(name)
        assert [result([0.3, 0.6]), result.bound([0.3, 0.6])] == pytest.approx(known, rel=1e-6)
