"""The sliders, the text around them, time and animation."""

import pytest

from tests.filters import models
from tests.paraview_plugin.session import assert_predicts
from tests.quantities.models import plane_model


def test_sliders_take_their_names_and_ranges_from_the_model(paraview, files):
    def steps(pv, mesh, *paths):
        rom, panels = pv.QuadROMEvaluate(Input=pv.OpenDataFile(mesh)), []
        for path in paths:
            rom.ModelFile = path
            panel = pv.panel(rom)
            domain = rom.GetProperty("Parameter1").SMProperty.GetDomain("domain")
            panels.append({**panel, "ends": [domain.GetMinimum(0), domain.GetMaximum(0)]})
        return panels

    flow, transient = paraview(steps, files.fine, files.flow, files.transient)
    assert (flow["Name1"], flow["ends"], flow["Parameter1"]) == ("mu", [10, 60], 35)
    assert (flow["Parameter1Shown"], flow["Parameter2Shown"], flow["Name2"]) == (1, 0, "")
    assert (transient["Name1"], transient["ends"]) == (models.ODD_PARAMETER, [1, 2])
    assert (transient["Name2"], transient["Parameter2Shown"]) == ("t (time)", 0)


def test_the_panel_says_how_far_to_trust_the_model(paraview, files):
    def steps(pv, path):
        rom, panels = pv.OpenDataFile(path), []
        for rom.Parameter1 in (11, 36):
            rom.UpdatePipeline()
            panels.append(pv.panel(rom))
        return panels

    model = models.flow_model()
    score = model.field().validation.scores[0]
    for panel, mu in zip(paraview(steps, files.flow), (11, 36), strict=True):
        assert panel["Model"] == "QuadNet-mu, rank 3"
        assert panel["TrainedRange"] == "10 to 60"
        assert panel["ValidationMedian"] == f"{score.median:.2e}"
        assert panel["ValidationMean"] == f"{score.mean:.2e}"
        assert panel["ErrorBound"] == f"{model.error_bound(mu):.2e}"


def first_panel(pv, path):
    return pv.panel(pv.OpenDataFile(path))


def test_the_panel_says_when_another_model_is_better(paraview, files):
    assert paraview(first_panel, files.speed)["Advice"].startswith("POD-RBF at rank")


def test_leaving_the_trained_range_warns_once(paraview, files):
    def steps(pv, path):
        rom = pv.OpenDataFile(path)
        rom.AddCorrection = 1
        for rom.Parameter1 in (10, 60, 70):
            result = pv.output(rom)
        return result

    result = paraview(steps, files.flow, quiet=False)
    (line,) = paraview.messages
    assert "QuadROM: warning: mu = 70 is outside the trained range [10, 60]" in line
    with pytest.warns(UserWarning, match="outside"):
        assert_predicts(result, models.flow_model(), 70)


def test_a_slider_can_be_animated(paraview, files):
    def steps(pv, path):
        rom, scene = pv.OpenDataFile(path), pv.GetAnimationScene()
        scene.PlayMode, scene.NumberOfFrames = "Sequence", 3
        scene.StartTime, scene.EndTime = 0, 1
        track = pv.GetAnimationTrack("Parameter1", index=0, proxy=rom)
        track.KeyFrames = [pv.CompositeKeyFrame(KeyTime=t, KeyValues=[20 + 8 * t]) for t in (0, 1)]
        scene.GoToFirst()
        frames = []
        for _ in range(2):
            scene.GoToNext()
            frames.append(pv.output(rom))
        return frames

    for frame, mu in zip(paraview(steps, files.flow), (24, 28), strict=True):
        assert_predicts(frame, models.flow_model(), mu)


@pytest.mark.parametrize("reader", [True, False])
def test_a_time_parameter_follows_paraviews_time(paraview, files, reader):
    def steps(pv, mesh, path, reader):
        if reader:
            rom = pv.OpenDataFile(path)
        else:
            rom = pv.QuadROMEvaluate(Input=pv.OpenDataFile(mesh), ModelFile=path)
        rom.Parameter1 = 1.25
        frames = [pv.output(rom, time) for time in (0.6, 1.4)]
        times = list(pv.GetTimeKeeper().TimestepValues)
        rom.FollowTime, rom.Parameter2 = 0, 0.9
        return [*frames, pv.output(rom, 1.4)], times

    frames, times = paraview(steps, files.fine, files.transient, reader)
    assert (times[0], times[-1]) == (0.5, 1.5)
    for frame, time in zip(frames, (0.6, 1.4, 0.9), strict=True):
        assert_predicts(frame, models.transient_model(), [1.25, time])


def test_one_field_of_several_can_be_chosen(paraview, files):
    def steps(pv, path, name):
        rom = pv.OpenDataFile(path)
        rom.Field = name
        return list(pv.output(rom, 1)["point"]), list(rom.GetProperty("Field").Available)

    arrays, offered = paraview(steps, files.transient, models.ODD_FIELD)
    assert set(arrays) == {models.ODD_FIELD, "quadrom_valid"}
    assert offered[1:] == ["p", models.ODD_FIELD]


def test_parameters_beyond_the_sliders_are_a_list(paraview, files):
    def steps(pv, path):
        rom = pv.OpenDataFile(path)
        for number in range(1, 13):
            setattr(rom, f"Parameter{number}", 1.2 + number / 100)
        rom.MoreParameters = [1.8, 1.3]
        return pv.output(rom), pv.panel(rom)["MoreNames"]

    result, names = paraview(steps, files.wide)
    assert names == "k12; k13"
    assert_predicts(result, models.wide_model(), [*(1.2 + n / 100 for n in range(1, 13)), 1.8, 1.3])


@pytest.mark.parametrize(
    ("group", "name"),
    [
        ("filters", "Evaluate"),
        ("filters", "Compare"),
        ("filters", "Curve"),
        ("sources", "Train"),
        ("sources", "ModelReader"),
        ("sources", "StudyReader"),
        ("sources", "FEniCSReader"),
    ],
)
def test_every_property_has_a_tooltip_and_every_entry_its_place(paraview, group, name):
    def steps(pv, group, name):
        manager = pv.servermanager.ProxyManager()
        proxy = manager.GetPrototypeProxy(group, name)
        properties, tips = proxy.NewPropertyIterator(), {}
        while not properties.IsAtEnd():
            tip = properties.GetProperty().GetDocumentation()
            tips[properties.GetKey()] = tip and tip.GetDescription()
            properties.Next()
        menu = proxy.GetHints().FindNestedElementByName("ShowInMenu")
        return tips, menu and menu.GetAttribute("category")

    tips, category = paraview(steps, group, f"QuadROM{name}")
    assert len(tips) >= 3
    assert [key for key, tip in tips.items() if not (tip or "").strip()] == []
    assert category == (None if "Reader" in name else "QuadROM")


def test_the_boxes_of_text_fit_a_narrow_panel_and_name_no_flag(paraview, files):
    panel = paraview(first_panel, files.speed)
    assert "Method auto" in " ".join(panel["Advice"].split())
    assert "--" not in panel["Advice"]
    assert f"error bound here {panel['ErrorBound']}" in panel["Accuracy"]
    assert max(map(len, (panel["Advice"] + "\n" + panel["Accuracy"]).splitlines())) <= 32


def test_the_panel_has_the_results_and_a_curve_follows_the_sliders(paraview, tmp_path):
    def steps(pv, path):
        rom = pv.OpenDataFile(path)
        rom.Parameter1, rom.Parameter2 = 0.3, 0.5
        curve, tables = pv.QuadROMCurve(Input=pv.Transform(Input=rom), Along="b", Steps=3), []
        for curve.Formula, rom.Parameter1 in (("", 0.3), ("", 0.8), ("force(p, boundary).x", 0.8)):
            curve.UpdatePipeline()
            rows = curve.GetClientSideObject().GetOutputDataObject(0).GetRowData()
            columns = map(rows.GetArray, range(rows.GetNumberOfArrays()))
            tables.append({c.GetName(): [*map(c.GetValue, range(3))] for c in columns})
        return pv.panel(rom)["Results"], tables, pv.panel(curve)

    plane_model().save(tmp_path / "m.qrom")
    results, (first, second, force), panel = paraview(steps, tmp_path / "m.qrom")
    assert results.startswith("drag = 1.5 ± ") and "\nlift = 0.9 ± " in results
    assert list(first) == ["b", "drag", "drag low", "drag high"]
    assert first["drag"] == pytest.approx([1, 1.25, 1.5], abs=1e-3)
    assert second["drag"] == pytest.approx([1.25, 1.5, 1.75], abs=1e-3)
    assert first["drag low"] < first["drag"] < first["drag high"]
    assert force["force(p, boundary).x"] == pytest.approx([0.8] * 3, abs=1e-4)
    assert "friction" in panel["Notes"] and "mean(p)" in panel["QuantitiesOffered"]
