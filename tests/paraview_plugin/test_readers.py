"""File > Open on a model, a study and FEniCS output."""

import shutil
from importlib.util import find_spec

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import quadrom_vtk as qv
from tests.filters import models
from tests.paraview_plugin.session import assert_predicts
from tests.support import require


def test_a_model_opens_on_its_own_mesh_at_any_refinement(paraview, files):
    def steps(pv, path):
        rom = pv.OpenDataFile(path)
        coarse = pv.output(rom)
        rom.RefinementLevel, rom.Parameter1 = 2, 15
        return coarse, pv.output(rom)

    coarse, fine = paraview(steps, files.flow)
    assert (len(coarse["points"]), len(fine["points"])) == (25 * 13, 97 * 49)
    assert_predicts(coarse, models.flow_model(), 35)
    assert_predicts(fine, models.flow_model(), 15)


def test_reload_shows_a_model_that_was_written_again(paraview, files, tmp_path):
    def steps(pv, path, other):
        import shutil

        rom = pv.OpenDataFile(path)
        rom.UpdatePipeline()
        shutil.copy(other, path)
        pv.ReloadFiles(rom)
        return pv.output(rom)

    result = paraview(steps, shutil.copy(files.flow, tmp_path), files.speed)
    assert_predicts(result, qv.load(files.speed), 35)


def test_a_study_steps_through_its_runs(paraview, files):
    def steps(pv, path):
        reader = pv.OpenDataFile(path)
        return (
            reader.GetXMLName(),
            list(reader.TimestepValues),
            pv.output(reader, 7),
            pv.output(reader, 2),
        )

    name, times, *frames = paraview(steps, files.study)
    study = models.flow_study()
    assert (name, times) == ("QuadROMStudyReader", list(range(21)))
    for frame, run in zip(frames, (7, 2), strict=True):
        assert_array_equal(frame["point"]["U"], study.snapshots("U")[run])
        assert frame["field"] == {"run": study.names[run], "mu": [study.parameters["mu"][run]]}


def test_fenics_checkpoints_and_dolfinx_files_open(paraview, data):
    def steps(pv, requests):
        reader, frames = pv.QuadROMFEniCSReader(FileName=requests[0][0]), []
        for reader.FileName, time in requests:
            frames.append(pv.output(reader, time))
        return frames

    requests = [
        (data / "fenics/dolfin_ranks/np2_checkpoint.xdmf", 0),
        (data / "fenics/dolfinx_ranks/quad_np2.xdmf", 0.5),
        (data / "fenics/checkpoint_p2/flow.xdmf", 0),
        (data / "public/dolfinx_poisson/u_direct.xdmf", 0),
        (data / "public/dolfinx_diffusion_series/diffusion.xdmf", 1),
    ]
    for number, frame in enumerate(paraview(steps, requests)):
        path, time = requests[number]
        if number < 2:
            x, y, _ = np.transpose(frame["points"])
            assert_allclose(frame["point"]["T"], x**2 + 2 * y + time, atol=1e-12)
        case = qv.read_case(path, time=time or "last")
        assert set(frame["point"]) == set(case.point_data) != set()
        for name, values in case.point_data.items():
            assert_array_equal(frame["point"][name], values)


@pytest.mark.parametrize(("reader", "name"), [("Study", "a.h5"), ("FEniCS", "a.xdmf")])
def test_a_damaged_file_is_one_line(paraview, tmp_path, reader, name):
    def steps(pv, reader, path):
        return pv.output(getattr(pv, f"QuadROM{reader}Reader")(FileName=path))

    (tmp_path / name).write_text("<Xdmf><Dom")
    assert paraview(steps, reader, tmp_path / name, quiet=False)["points"] == []
    (line,) = paraview.messages
    assert f"QuadROM: error: {tmp_path / name}" in line


def test_deleting_and_opening_again_while_the_data_is_in_use_does_not_crash(paraview, files):
    def steps(pv, path):
        from vtkmodules.vtkCommonCore import vtkCollection

        from quadrom_vtk.filters.model_source import ModelSource

        kept = []
        for _ in range(40):
            source, owner = ModelSource(path, parameters=35), vtkCollection()
            source.Update()
            kept.append(source.GetOutputDataObject(0).NewInstance())
            kept[-1].ShallowCopy(source.GetOutputDataObject(0))
            # As in Edit > Delete, Python lets go before VTK does. Unlike there, the next source
            # reliably takes the same address.
            owner.AddItem(source)
            del source
            owner.RemoveAllItems()
        return [data.GetPointData().GetArray("U_magnitude").GetRange()[1] for data in kept]

    assert_allclose(paraview(steps, files.speed), qv.load(files.speed).predict(35).max())


def test_the_fenics_reader_opens_adios_output(paraview, current):
    def steps(pv, path):
        reader = pv.QuadROMFEniCSReader(FileName=path)
        return list(reader.TimestepValues), pv.output(reader, 0.5)

    require(find_spec("adios2"), "adios2 is not installed")
    times, shown = paraview(steps, current / "dolfinx/3/reused.bp")
    assert times == [0, 0.5]
    assert np.allclose(shown["point"]["u"], 1.5 + np.array(shown["points"]) @ [1, 2, 3])


@pytest.mark.parametrize("at", ["Points", "Cell Centers"])
def test_a_model_gives_its_patches_as_blocks(paraview, cavities, tmp_path, at):
    def steps(pv, path, at):
        rom = pv.OpenDataFile(path)
        plain = pv.output(rom)["type"]
        rom.Parameter1, rom.PatchesAsBlocks, rom.EvaluateAt, rom.RefinementLevel = 0.75, 1, at, 1
        return plain, pv.output(rom)

    model = qv.train(qv.read_study(cavities / "speed_{speed}", "U"), method="pod")
    model.save(tmp_path / "m.qrom")
    plain, result = paraview(steps, tmp_path / "m.qrom", at)
    blocks = {block["name"]: block for block in result["blocks"]}
    assert (plain, list(blocks)) == ("vtkUnstructuredGrid", ["internalMesh", *model.patches])
    lid = blocks["lid"]
    assert_allclose(lid["centres"], model.patches["lid"].cell_centers().points)
    if at == "Points":
        assert_predicts(lid, model, 0.75)
    else:
        assert_allclose(lid["cell"]["U"], [[0.75, 0, 0]] * len(lid["centres"]), atol=2e-3)
