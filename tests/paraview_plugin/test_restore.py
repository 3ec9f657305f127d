"""State files and traces, each replayed after the pipeline is gone."""

import pytest
from numpy.testing import assert_allclose

import quadrom_vtk as qv
from tests.filters import models
from tests.paraview_plugin.session import assert_predicts


@pytest.mark.parametrize("kind", ["state.pvsm", "state.py", "trace.py"])
def test_the_pipeline_and_its_values_come_back(paraview, files, tmp_path, kind):
    def build(pv, path, files, field):
        from pathlib import Path

        from paraview import smstate, smtrace

        if path.endswith("trace.py"):
            smtrace.start_trace()
        made = {
            "reader": pv.QuadROMModelReader(FileName=files["transient"], registrationName="reader"),
            "idle": pv.QuadROMModelReader(FileName=files["flow"], registrationName="idle"),
        }
        made["evaluate"] = pv.QuadROMEvaluate(
            Input=made["reader"], ModelFile=files["flow"], registrationName="evaluate"
        )
        made["compare"] = pv.QuadROMCompare(
            Input=made["idle"], ModelFile=files["speed"], registrationName="compare"
        )
        for name, values in {
            "reader": {"Parameter1": 1.75, "RefinementLevel": 1, "Field": field},
            "evaluate": {"Parameter1": 17, "AddCorrection": 1, "EvaluateAt": "Cell Centers"},
            "compare": {"Parameter1": 44, "ReferenceArray": ["POINTS", "U"]},
        }.items():
            pv.apply(made[name], values)
        results = {name: pv.output(proxy, 1.25) for name, proxy in made.items()}
        if path.endswith(".pvsm"):
            pv.SaveState(path)
        else:
            text = smtrace.stop_trace() if path.endswith("trace.py") else smstate.get_state()
            Path(path).write_text(text, encoding="utf-8")
        return results

    def restore(pv, path, names):
        import runpy

        assert not pv.GetSources()
        (pv.LoadState if path.endswith(".pvsm") else runpy.run_path)(path)
        return {name: pv.output(pv.FindSource(name), 1.25) for name in names}

    before = paraview(build, tmp_path / kind, vars(files), models.ODD_FIELD)
    after = paraview(restore, tmp_path / kind, list(before))
    assert after == before
    assert_predicts(after["evaluate"], models.flow_model(), 17, at="cell")
    assert_predicts(after["idle"], models.flow_model(), 35)
    on = models.transient_model().on(after["reader"]["points"])
    odd = models.ODD_FIELD
    assert_allclose(after["reader"]["point"][odd], on.predict([1.75, 1.25], odd))


def test_a_state_file_restores_a_training_and_a_study(paraview, files, tmp_path):
    def build(pv, study, folder):
        pv.QuadROMStudyReader(FileName=study, registrationName="runs")
        options = {"Runs": study, "Field": "U", "Method": "quad-ls", "Rank": 2, "Parameter1": 19}
        pv.QuadROMTrain(
            ModelFile=f"{folder}/m.qrom", registrationName="rom", **options
        ).UpdatePipeline()
        pv.SaveState(f"{folder}/state.pvsm")

    def restore(pv, folder):
        pv.LoadState(f"{folder}/state.pvsm")
        return [pv.output(pv.FindSource(name), 4) for name in ("rom", "runs")]

    paraview(build, files.study, tmp_path)
    written = (tmp_path / "m.qrom").stat().st_mtime_ns
    rom, runs = paraview(restore, tmp_path)
    assert (tmp_path / "m.qrom").stat().st_mtime_ns == written
    model = qv.load(tmp_path / "m.qrom")
    assert (model.field().method, model.field().rank) == ("quad-ls", 2)
    assert_predicts(rom, model, 19)
    assert runs["field"]["mu"] == [20]
