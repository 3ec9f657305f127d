"""A sweep along a line through a model's domain, in ParaView's own Python.

    pvpython pvpython_pipeline.py MODEL.qrom FOLDER

Writes the field on the mesh refined once, and a profile across the middle of the domain at five
values of the first parameter. It works under ``mpirun -n 2 pvbatch`` too. Debian 12's ParaView
needs the PYTHONPATH that docs/paraview.md gives.
"""

import sys
from pathlib import Path

from paraview import simple

model, folder = sys.argv[1], Path(sys.argv[2])
folder.mkdir(parents=True, exist_ok=True)
plugin = Path(__file__).resolve().parent.parent / "paraview_plugin" / "QuadROM.py"
simple.LoadPlugin(str(plugin))

# On its own mesh. A parameter that is not set is at the middle of its range.
field = simple.QuadROMModelReader(FileName=model, RefinementLevel=1, AddErrorEstimate=1)
simple.SaveData(str(folder / "field.vtu"), field)

# On any other input. The line's points are located once, for all five values.
left, right, bottom, top, back, front = field.GetDataInformation().GetBounds()
x, z = (left + right) / 2, (back + front) / 2
line = simple.Line(Point1=[x, bottom, z], Point2=[x, top, z], Resolution=50)
profile = simple.QuadROMEvaluate(Input=line, ModelFile=model)
profile.UpdatePipelineInformation()
low, high = profile.GetProperty("Parameter1Range")
for step in range(5):
    profile.Parameter1 = low + (high - low) * step / 4
    simple.SaveData(str(folder / f"profile_{step}.csv"), profile, Precision=12)
