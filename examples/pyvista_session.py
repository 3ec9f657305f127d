"""From arrays to a model, other meshes, a picture and a GIF. Writes into the working folder."""

import numpy as np
import pyvista as pv

import quadrom_vtk as qv


def plume(points, wind):
    """Stands for a solver: the temperature downwind of a heat source."""
    x, y = points[:, 0] + 0.3, points[:, 1] - 0.5
    return 300 + 20 * np.exp(-wind * y**2 / x) / np.sqrt(x)


coarse = pv.ImageData(dimensions=(31, 16, 1), spacing=(1 / 15, 1 / 15, 1))
winds = np.linspace(1, 10, 20)
snapshots = np.array([plume(coarse.points, wind) for wind in winds])
study = qv.Study.from_arrays(coarse, parameters={"wind": winds}, fields={"T": snapshots})
model = qv.train(study, "T", method="quad-ls", rank=3)
model.save("plume.qrom")

# The file is all that a colleague needs.
fine = pv.read("plume.qrom", wind=4.2, refine=2)
rise = plume(fine.points, 4.2) - 300
error = np.linalg.norm(fine["T"] - 300 - rise) / np.linalg.norm(rise)
print(f"Error of the temperature's rise on {fine.n_points} points: {error:.1e}")

# Any data set has the accessor. Its points are located at the first call only.
line = pv.Line((1, 0, 0), (1, 1, 0), resolution=100)
for wind in (2, 5, 8):
    profile = line.quadrom.predict(model, wind=wind)
    print(f"wind {wind}: mean T across x = 1 is {profile['T'].mean():.2f}")

style = {"cmap": "inferno", "window_size": (640, 480)}
model.plot(fine, parameters={"wind": 4.2}, screenshot="plume.png", **style)
model.plot(fine, gif="sweep.gif", frames=10, **style)
# With a display, model.plot(fine) opens a window with a slider.
