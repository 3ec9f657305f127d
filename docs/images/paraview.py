"""Makes paraview.png from the real window. Needs ParaView, libqt5svg5, Xvfb and xdotool.

quadrom demo -o quadrom-demo
python -m docs.images.paraview quadrom-demo/step.qrom
"""

import sys
import time
from pathlib import Path

from PIL import Image

from tests.paraview_plugin.window import window

STATUS_BAR = 28  # It shows the computer's name.

with window(sys.argv[1]) as screen:
    screen.slide(20)
    # Give the Properties panel room: up at the Pipeline Browser's cost, and right.
    screen.drag((147, 378), (147, 215))
    screen.drag((295, 456), (385, 456))
    screen.do("mousemove", 125, 78, "click", 1)  # Rescale to Data Range
    screen.do("mousemove", 830, 300, "click", "--repeat", 2, "--delay", 1000, 4)  # Zoom in.
    screen.drag((830, 300), (830, 220))  # Clear of the legend.
    time.sleep(10)
    picture = Image.fromarray(screen.picture()[:-STATUS_BAR])
    picture.save(Path(__file__).with_suffix(".png"), optimize=True)
