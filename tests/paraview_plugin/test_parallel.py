"""``mpirun -n 2 pvbatch`` against the serial result."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.filters import models
from tests.paraview_plugin.session import assert_predicts, program, session


@pytest.fixture(scope="module")
def two_processes():
    # Over shared memory alone, and without spinning while other tests need the processor.
    words = "mpirun --oversubscribe --mca btl ^tcp --mca mpi_yield_when_idle 1 -n 2".split()  # noqa: SIM905
    with session(launcher=[*words, program("pvbatch")]) as running:
        yield running


def pipeline(pv, files, split):
    source = pv.QuadROMModelReader(FileName=files["flow"], RefinementLevel=1, Parameter1=30)
    if split:
        source = pv.RedistributeDataSet(Input=source)
    rom = pv.QuadROMEvaluate(Input=source, ModelFile=files["flow"], Parameter1=12)
    rom.UpdatePipeline()
    rom.Parameter1 = 52
    compare = pv.QuadROMCompare(Input=source, ModelFile=files["speed"], Parameter1=40)
    compare.UpdatePipeline()
    sizes = [
        compare.GetRankDataInformation(rank).GetNumberOfCells()
        for rank in range(pv.servermanager.ActiveConnection.GetNumberOfDataPartitions())
    ]
    return pv.gathered(rom), pv.panel(compare)["RelativeError"], sizes


@pytest.mark.parametrize("split", [True, False], ids=["two pieces", "an empty piece"])
def test_two_processes_give_the_serial_result(paraview, two_processes, files, split):
    serial, serial_error, (cells,) = paraview(pipeline, vars(files), False)
    result, error, sizes = two_processes(pipeline, vars(files), split)
    assert sum(sizes) == cells
    assert (min(sizes) > 0) == split
    assert error == serial_error != ""
    assert_predicts(result, models.flow_model(), 52)
    rows = [np.unique(r["points"], axis=0, return_index=True)[1] for r in (result, serial)]
    assert_allclose(
        np.array(result["point"]["U"])[rows[0]], np.array(serial["point"]["U"])[rows[1]], atol=1e-12
    )


def test_a_trained_model_and_a_study_are_not_doubled(two_processes, files, tmp_path):
    def steps(pv, study, path):
        rom = pv.QuadROMTrain(Runs=study, Field="U", Method="pod", ModelFile=path)
        runs = pv.QuadROMStudyReader(FileName=study)
        return [len(pv.gathered(source)["point"]["U"]) for source in (rom, runs)]

    assert two_processes(steps, files.study, tmp_path / "m.qrom") == [25 * 13] * 2


def test_a_failure_does_not_leave_a_process_waiting(two_processes, files):
    def steps(pv, mesh, model):
        rom = pv.QuadROMCompare(Input=pv.OpenDataFile(mesh), ModelFile=model)
        rom.UpdatePipeline()
        return rom.GetDataInformation().GetNumberOfPoints()

    assert two_processes(steps, files.fine, files.flow, quiet=False) == 0
