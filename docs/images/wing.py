"""Makes wing.gif: the demo's wing turns and thickens, and its mesh goes with it.

quadrom demo -o quadrom-demo
xvfb-run python -m docs.images.wing quadrom-demo/wing.qrom
"""

import sys
from pathlib import Path

import numpy as np
import pyvista as pv
from PIL import Image

import quadrom_vtk as qv

model = qv.load(sys.argv[1])
plotter, frames = pv.Plotter(off_screen=True, window_size=(640, 290)), []
plotter.enable_anti_aliasing("ssaa")
for turn in np.linspace(0, 2 * np.pi, 28, endpoint=False):
    values = {"angle": 24 * np.sin(turn), "thickness": 0.21 + 0.08 * np.cos(turn)}
    flow, cells = model.mesh_at(values, refine=2), model.mesh_at(values).extract_all_edges()
    style = {"lighting": False, "show_scalar_bar": False}
    plotter.add_mesh(flow, scalars="velocity", clim=(0, 1.7), name="flow", **style)
    plotter.add_mesh(
        cells.translate((0, 0, 0.01)), color="black", opacity=0.45, name="mesh", **style
    )
    text = "angle {angle:+.0f}°    thickness {thickness:.2f}".format(**values)
    plotter.add_text(text, font_size=11, color="black", name="text")
    plotter.camera_position = [(0.5, 0, 5), (0.5, 0, 0), (0, 1, 0)]
    plotter.enable_parallel_projection()
    plotter.camera.parallel_scale = 0.7
    frames.append(Image.fromarray(plotter.screenshot()).quantize(64, Image.Quantize.MAXCOVERAGE))
frames[0].save(
    Path(__file__).with_suffix(".gif"),
    save_all=True,
    append_images=frames[1:],
    duration=110,
    loop=0,
)
