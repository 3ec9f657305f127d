"""A client and a pvserver on this machine."""

import json
import subprocess

import pytest

from tests.filters import models
from tests.paraview_plugin.session import PATIENCE, PLUGIN, plain_environment, program, server

CLIENT = """
import json, sys
from paraview import simple as pv

port, plugin, model, study, saved = sys.argv[1:]
pv.Connect("localhost", int(port))
if plugin != "none":
    pv.LoadPlugin(plugin, remote=False)
made = [
    pv.QuadROMModelReader(FileName=model),
    pv.QuadROMEvaluate(Input=pv.QuadROMModelReader(FileName=model), ModelFile=model),
    pv.QuadROMTrain(Runs=study, Field="U", Method="pod", ModelFile=saved),
]
seen = []
for rom in made:
    rom.UpdatePipeline()
    rom.UpdatePipelineInformation()
    slider, name = rom.Parameter1, rom.GetPropertyValue("Name1")
    before = rom.FieldData["mu"].GetRange()[0]
    rom.Parameter1 = 20
    rom.UpdatePipeline()
    seen.append([slider, name, before, rom.PointData["U"].GetRange(0)[1], rom.ErrorBound])
print("seen", json.dumps(seen, default=str))
"""


@pytest.mark.parametrize("on_both", [True, False])
def test_the_panel_has_the_value_of_the_picture(files, tmp_path, on_both):
    (tmp_path / "client.py").write_text(CLIENT)
    with server(tmp_path) as port:
        words = [port, PLUGIN if on_both else "none", files.flow, files.study, tmp_path / "m.qrom"]
        done = subprocess.run(
            [program("pvpython"), "--disable-registry", tmp_path / "client.py", *map(str, words)],
            env={**plain_environment(), "HOME": str(tmp_path)},
            capture_output=True,
            text=True,
            timeout=PATIENCE,
        )
    assert (done.returncode, done.stderr) == (0, "")
    seen, model = json.loads(done.stdout.partition("seen")[2]), models.flow_model()
    for slider, name, pictured, *_ in seen:
        assert pictured == 35
        assert (slider, name) == (35, "mu") if on_both else name == "mu = 35"
    assert seen[0][3] == pytest.approx(model.predict(20)[:, 0].max())
    if on_both:
        assert seen[0][4] == f"{model.error_bound(20):.2e}"
