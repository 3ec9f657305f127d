"""QuadROM Train in real pvpython, which runs the installed command."""

from pathlib import Path

import pytest
from numpy.testing import assert_allclose

import quadrom_vtk as qv
from tests.filters import models
from tests.paraview_plugin.session import assert_predicts, session


def test_a_run_table_becomes_a_live_slider(paraview, files):
    def steps(pv, runs):
        import os

        rom = pv.QuadROMTrain(Runs=runs, Field="U", Magnitude=1, Method="quad-ls", Rank=2)
        progress = []
        rom.GetClientSideObject().AddObserver(
            "ProgressEvent", lambda source, _: progress.append(source.GetProgress())
        )
        first, panel = pv.output(rom), pv.panel(rom)
        written = os.stat(panel["SavedAs"]).st_mtime_ns  # noqa: PTH116
        rom.Parameter1 = 50
        return first, pv.output(rom), panel, progress, written

    first, second, panel, progress, written = paraview(steps, files.runs)
    path = Path(panel["SavedAs"])
    assert path == Path(files.runs).with_name("runs-U-magnitude-quad-ls-2.qrom")
    assert path.stat().st_mtime_ns == written, "moving the slider trained again"
    assert (panel["Name1"], panel["Parameter1Range"]) == ("mu", [10, 60])
    assert any(0 < share < 1 for share in progress)
    model = qv.load(path)
    same = qv.train(models.flow_study(), "U", method="quad-ls", rank=2, magnitude=True)
    assert_allclose(model.predict(50), same.predict(50), atol=1e-8)
    assert_predicts(first, model, 35)
    assert_predicts(second, model, 50)


def test_a_study_trains_and_a_failure_leaves_one_line_and_no_field(paraview, files, tmp_path):
    def steps(pv, study, path):
        rom = pv.QuadROMTrain(Runs=study, Field="U", Method="pod", ModelFile=path)
        good = pv.output(rom)
        rom.Field = "u"
        return good, pv.output(rom)

    good, failed = paraview(steps, files.study, tmp_path / "m.qrom", quiet=False)
    (line,) = paraview.messages
    assert "QuadROM: error: " in line
    assert "no field 'u'. It has: U. Did you mean 'U'?" in line
    assert failed["point"] == {}
    assert_predicts(good, qv.load(tmp_path / "m.qrom"), 35)


def test_one_transient_run_trains_with_time_as_its_parameter(paraview, data, tmp_path):
    def steps(pv, case, path):
        rom = pv.QuadROMTrain(Runs=case, Field="T", Method="pod", Rank=2, ModelFile=path)
        rom.Time = "all"
        rom.UpdatePipeline()
        return pv.output(rom, 0.25), list(pv.GetTimeKeeper().TimestepValues)

    case = data / "fenics/dolfinx_ranks/quad_np1.xdmf"
    result, times = paraview(steps, case, tmp_path / "m.qrom", quiet=False)
    assert not [line for line in paraview.messages if "QuadROM: warning" not in line]
    assert (times[0], times[-1]) == (0, 1)
    exact = [x**2 + 2 * y + 0.25 for x, y, _ in result["points"]]
    assert result["point"]["T"] == pytest.approx(exact, abs=0.02)


def test_a_trained_model_opens_with_named_sliders(files, tmp_path):
    def steps(pv, study, path):
        rom = pv.QuadROMTrain(Runs=study, Field="U", Method="pod", ModelFile=path)
        rom.UpdatePipeline()
        rom.OpenModel()
        named = pv.FindSource("my model.qrom")
        named.mu = 20
        animated = [
            [
                p.SMProperty.GetXMLLabel()
                for p in one
                if p
                and p.SMProperty.GetAnimateable() == 1
                and p.SMProperty.IsA("vtkSMDoubleVectorProperty")
            ]
            for one in (rom, named)
        ]
        return pv.output(named), animated

    with session(launcher=("xvfb-run", "-a", "pvpython")) as paraview:
        result, animated = paraview(steps, files.study, tmp_path / "my model.qrom")
    assert animated == [["Parameter 1"], ["mu"]]
    assert_predicts(result, qv.load(tmp_path / "my model.qrom"), 20)


def test_the_lists_come_from_the_runs_and_messages_name_the_panels_controls(paraview, cavities):
    def steps(pv, runs):
        rom = pv.QuadROMTrain(Runs=runs)
        adapter = rom.GetClientSideObject()
        adapter.SetByWindow(1)
        text = "Go on with --skip-bad (skip_bad=True), --resample or --morph: /a/--time/b"
        return pv.panel(rom), adapter.worded(text)

    panel, text = paraview(steps, cavities / "speed_{speed}")
    assert panel["FieldsOffered"] == ["U", "0", "p", "0"]
    assert panel["TimesOffered"][:3] == ["last", "all", "0"]
    assert (panel["HasRegions"], panel["Status"]) == (0, "Tick Fields; Train")
    assert text == "Go on with Skip Bad Runs, quadrom train --resample or Morph: /a/--time/b"
