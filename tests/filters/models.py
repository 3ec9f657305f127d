"""Small manufactured studies and their models, made once for all the filter and ParaView tests."""

import functools

import numpy as np
import pyvista

import quadrom_vtk as qv

ODD_FIELD = "T <\"a\" & 'b'>/温度"
ODD_PARAMETER = '=k <b>"1/2"</b> & κ'


def plate(cells=12):
    """Triangles on [0, 2] x [0, 1]."""
    image = pyvista.ImageData(dimensions=(2 * cells + 1, cells + 1, 1), spacing=(1 / cells,) * 3)
    return image.cast_to_unstructured_grid().triangulate()


def bump(points, centre, height=1.0):
    x, y = points[:, 0], points[:, 1]
    return 1 + height * np.exp(-((x - centre) ** 2)) * (1 + y)


def flow(points, mu):
    speed = bump(points, mu / 40)
    return np.column_stack([speed, points[:, 1] * speed / 4, 0 * speed])


@functools.cache
def flow_study():
    """The vector U against mu in [10, 60]."""
    mesh, mu = plate(), np.linspace(10, 60, 21)
    values = np.array([flow(mesh.points, value) for value in mu])
    return qv.Study.from_arrays(mesh, parameters={"mu": mu}, fields={"U": values})


@functools.cache
def flow_model(method="quadnet-mu", magnitude=False):
    steps = 20 if method == "quadnet-mu" else None
    return qv.train(flow_study(), "U", method=method, rank=3, magnitude=magnitude, steps=steps)


@functools.cache
def transient_model():
    """The fields p and ODD_FIELD against ODD_PARAMETER in [1, 2] and the time t in [0.5, 1.5]."""
    mesh = plate()
    k, t = (a.ravel() for a in np.meshgrid(np.linspace(1, 2, 6), np.linspace(0.5, 1.5, 5)))
    p = np.array([bump(mesh.points, *pair) for pair in zip(t, k, strict=True)])
    study = qv.Study.from_arrays(
        mesh, {ODD_PARAMETER: k, "t": t}, {"p": p, ODD_FIELD: p**2}, time_parameter="t"
    )
    return qv.train(study, ["p", ODD_FIELD], method="quad-ls", rank=3)


@functools.cache
def wide_model():
    """The field p against 14 parameters, more than a panel has sliders."""
    mesh, rows = plate(4), np.random.default_rng(0).uniform(1, 2, (60, 14))
    p = np.array([bump(mesh.points, row[0], row @ np.arange(14) / 100) for row in rows])
    study = qv.Study.from_arrays(mesh, {f"k{i}": rows[:, i] for i in range(14)}, {"p": p})
    return qv.train(study, "p", method="pod", rank=3)


def write_runs(folder):
    """The flow study as .vtu files, and the path of their table."""
    study, rows = flow_study(), ["case,mu"]
    for number, mu in enumerate(study.parameters["mu"]):
        mesh = study.mesh
        mesh["U"] = study.snapshots("U")[number]
        mesh.save(folder / f"run{number}.vtu")
        rows.append(f"run{number}.vtu,{mu}")
    (folder / "runs.csv").write_text("\n".join(rows))
    return folder / "runs.csv"
