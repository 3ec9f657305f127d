"""Small sweeps in XDMF, whose fields are known functions of position, parameter and time."""

import h5py
import numpy as np

from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.study.study import Study


def square(n=4):
    """The unit square in 2 n² triangles."""
    x, y = np.meshgrid(*[np.linspace(0, 1, n + 1)] * 2)
    low = (np.arange(n)[:, None] * (n + 1) + np.arange(n)).reshape(-1, 1)
    cells = np.vstack([low + np.array([0, 1, n + 2]), low + np.array([0, n + 2, n + 1])])
    return triangles(np.column_stack([x.ravel(), y.ravel(), 0 * x.ravel()]), cells)


def triangles(points, cells):
    cells = np.asarray(cells, np.int64).reshape(-1, 3)
    offsets, types = 3 * np.arange(len(cells) + 1), np.full(len(cells), 5, np.uint8)
    return Mesh(np.asarray(points, float), cells.ravel(), offsets, types)


def renumbered(mesh, seed=0):
    """The same mesh with its vertices and cells shuffled, and the old number of each vertex."""
    random = np.random.default_rng(seed)
    old = random.permutation(len(mesh.points))
    cells = random.permutation(np.argsort(old)[mesh.connectivity].reshape(-1, 3))
    return triangles(mesh.points[old], cells), old


def exact(points, mu, time=0.0):
    x, y, z = points.T
    return {"T": mu * x**2 + 2 * y + time, "U": np.column_stack([mu * y, x + time, z])}


def write_run(path, mu, mesh=None, times=(0.0,), fields=exact):
    """Write `path`, an .xdmf, and the .h5 beside it."""
    mesh = mesh or square()
    path.parent.mkdir(parents=True, exist_ok=True)
    with h5py.File(path.with_suffix(".h5"), "w") as heavy:

        def item(values):
            name, shape = str(len(heavy)), " ".join(map(str, values.shape))
            heavy[name] = values
            return f'<DataItem Dimensions="{shape}" Format="HDF">{path.stem}.h5:/{name}</DataItem>'

        cells, points = item(mesh.connectivity.reshape(-1, 3)), item(mesh.points)
        steps = "".join(
            f'<Grid><Time Value="{time!r}"/><Topology TopologyType="Triangle">{cells}</Topology>'
            f'<Geometry GeometryType="XYZ">{points}</Geometry>'
            + "".join(
                f'<Attribute Name="{name}" Center="Node">{item(values)}</Attribute>'
                for name, values in fields(mesh.points, mu, time).items()
            )
            + "</Grid>"
            for time in times
        )
    series = f'<Grid GridType="Collection" CollectionType="Temporal">{steps}</Grid>'
    path.write_text(f'<Xdmf Version="3.0"><Domain>{series}</Domain></Xdmf>', encoding="utf-8")
    return path


def write_sweep(folder, count, **options):
    """Runs run_1.xdmf, run_2.xdmf, ... with mu = 1, 2, ..., and their table. Old runs are kept."""
    mus = range(1, count + 1)
    for mu in mus:
        if not (folder / f"run_{mu}.xdmf").exists():
            write_run(folder / f"run_{mu}.xdmf", mu, **options)
    table = folder / "runs.csv"
    table.write_text("case,mu\n" + "".join(f"run_{mu}.xdmf,{mu}\n" for mu in mus))
    return table


def sweep_study(count=3, n=4):
    """What `write_sweep` stands for, in memory."""
    mesh, mus = square(n), np.arange(1.0, count + 1)
    fields = {name: [exact(mesh.points, mu)[name] for mu in mus] for name in "TU"}
    return Study.from_arrays(mesh, {"mu": mus}, fields)


def assert_exact(study, mus, tolerance=0.0):
    """The study has these values of mu, and the exact fields at each."""
    assert study.parameters["mu"].tolist() == list(mus)
    times = study.parameters.get("time", np.zeros(len(study)))
    for name in study.field_names:
        wanted = [exact(study.geometry.points, *row)[name] for row in zip(mus, times, strict=True)]
        np.testing.assert_allclose(study.snapshots(name), wanted, rtol=0, atol=tolerance)
