"""Alignment on each kind of mesh: it wins by far, keeps the domain, and turns no cell over."""

import numpy as np
import pytest
import pyvista as pv

import quadrom_vtk as qv
from tests.fronts import VALUES, front, fronts, grid, step
from tests.shapes import box, ellipse, plate, signed_sizes, write_sweep

POD = {"method": "pod", "rank": 5, "validate": False}
EVEN = np.linspace(0, 1, 41)


def line():
    return pv.lines_from_points(np.outer(np.linspace(0, 1, 121), [1, 0, 0])), front


def thin():
    return grid(EVEN, EVEN[::4], [0, 0.01]), front


def solid():
    return grid(EVEN, EVEN[::8], EVEN[::8]), front


def graded():
    """Its far field is two hundred times as large as the stretch in which the front moves."""
    far = 1 + np.cumsum(0.03 * 1.5 ** np.arange(17))
    return grid(np.r_[1 - far[::-1], EVEN, far], EVEN[::4] ** 3), front


def ring():
    """The front meets two curved walls."""
    mesh = grid(EVEN, EVEN[::5])
    turns, radii = 2 * mesh.points[:, 0], 1 + mesh.points[:, 1]
    mesh.points = np.column_stack([radii * np.cos(turns), radii * np.sin(turns), 0 * turns])
    return mesh, lambda points, a: step(0.35 + 0.25 * a - np.arctan2(*points.T[1::-1]) / 2)


def sphere():
    mesh = pv.Sphere(radius=1, theta_resolution=24, phi_resolution=70)
    return mesh, lambda points, a: step(0.35 + 0.25 * a - np.arccos(points[:, 2].clip(-1, 1)) / 3)


def size(mesh):
    sizes = mesh.compute_cell_sizes()
    return sum(np.abs(sizes[name]).sum() for name in ("Length", "Area", "Volume"))


@pytest.mark.parametrize("make", [line, thin, solid, graded, ring, sphere])
def test_a_front_is_carried(make):
    study = fronts(*make())
    plain, model = (qv.train(study[:5], align=align, **POD) for align in (False, True))
    for at in ("vertices", "cells"):
        assert model.errors(study[5:], at=at).mean() < plain.errors(study[5:], at=at).mean() / 3
    for a in np.linspace(0, 1, 9):
        moved = model.mesh_at(a, aligned=True)
        assert size(moved) == pytest.approx(
            size(study.mesh), rel=1e-2 if make in (ring, sphere) else 1e-6
        )
        if make not in (line, sphere):
            assert (signed_sizes(moved) * signed_sizes(study.mesh) > 0).all()
    assert np.abs(moved.points - study.mesh.points).max() > 0.1


def test_two_parameters_of_which_one_is_time():
    mesh = line()[0]
    speed, time = (own.ravel() for own in np.meshgrid([0.6, 0.8, 1, 0.7], np.linspace(0, 1, 7)))
    values = [front(mesh.points, a) for a in speed * time]
    study = qv.Study.from_arrays(
        mesh, {"speed": speed, "t": time}, {"p": values}, time_parameter="t"
    )
    plain, model = (qv.train(study[speed != 0.7], method="auto", align=a) for a in (False, None))
    new = {"speed": 0.7, "t": 0.58}
    misses = [
        np.linalg.norm(one.predict(new) - front(mesh.points, 0.7 * 0.58)) for one in (plain, model)
    ]
    assert misses[1] < misses[0] / 3


def test_together_with_meshes_that_were_made_apart(tmp_path):
    def shock(points, a):
        return step(1.3 + 0.9 * a - points[:, 0], 0.07)

    meshes = {
        a: plate(box(3 + a / 2, 0.06), ellipse(0.5, 0.5, 0.15 + a / 10, 0.2), size=0.06, seed=seed)
        for seed, a in enumerate(VALUES.tolist())
    }
    table = write_sweep(tmp_path, meshes)
    for (a, mesh), row in zip(meshes.items(), table.read_text().splitlines()[1:], strict=True):
        mesh["T"] = shock(mesh.points, a)
        mesh.save(tmp_path / row.split(",")[0])
    study = qv.read_study(table, "T", morph=True, jobs=1)
    plain, model = (qv.train(study[:5], align=align, **POD) for align in (False, True))
    assert model.errors(study[5:]).mean() < plain.errors(study[5:]).mean() / 3
    assert np.array_equal(model.mesh_at(0.3).points, plain.mesh_at(0.3).points)
    moved = model.mesh_at(0.9, aligned=True)
    assert (signed_sizes(moved) * signed_sizes(study.mesh) > 0).all()
    assert moved.bounds[1] == pytest.approx(3.45, abs=1e-3)


def test_a_bent_curve_is_refused_by_name():
    turns = np.linspace(0, 2, 60)
    study = fronts(pv.lines_from_points(np.column_stack([np.cos(turns), np.sin(turns), 0 * turns])))
    with pytest.raises(qv.QuadROMError, match=r"a curve or a cloud of points.*--align"):
        qv.train(study, align=True, **POD)
    assert qv.train(study, method="auto").describe()["alignment"] is None
