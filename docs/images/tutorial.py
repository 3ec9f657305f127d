"""Makes the tutorial's pictures: python -m docs.images.tutorial block.qrom.

Needs what paraview.py does.
"""

import sys
import time
from pathlib import Path

from PIL import Image

from quadrom_vtk.cli import main
from tests.paraview_plugin.window import window

HERE, STATUS_BAR = Path(__file__).parent, 28

main(["sweep", sys.argv[1], "force(p, block).x", "--plot", str(HERE / "tutorial_drag.png")])
with window(sys.argv[1]) as screen:
    time.sleep(5)
    # Give the Properties panel room: up at the Pipeline Browser's cost, and right.
    screen.drag((147, 378), (147, 215))
    screen.drag((295, 456), (385, 456))
    screen.click(702, 78)  # Zoom To Data
    screen.do("mousemove", 830, 300, "sleep", 3)
    picture = Image.fromarray(screen.picture()[:-STATUS_BAR])
    picture.save(HERE / "tutorial_window.png", optimize=True)
