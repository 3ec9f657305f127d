"""The saved networks, evaluated with numpy, give what torch gave in training."""

import numpy as np
import pytest
import torch

import quadrom_vtk as qv
from quadrom_vtk.rom.correction import polynomial_terms
from quadrom_vtk.training.corrections import paper
from quadrom_vtk.training.networks import deeponet, parameter_branch
from quadrom_vtk.training.networks.towers import UNIT_SPREAD, Towers
from tests.studies import bumps, relative


def recorded(monkeypatch, module, name):
    """The instances that training makes of a class."""
    made, kind = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *args: made.append(kind(*args)) or made[-1])
    return made


def in_torch(towers, *inputs):
    """Towers' outputs at inputs that are not rounded as in training."""
    padded = [np.pad(x, ((0, 0), (0, max(towers.inputs) - x.shape[1]))) for x in inputs]
    with torch.no_grad():
        return Towers.__call__(towers, towers.tensor(np.stack(padded))).double().numpy()


@pytest.mark.parametrize("field", ["u", "v"])
def test_quadnet_mu(monkeypatch, tmp_path, field):
    spatial = recorded(monkeypatch, deeponet, "DeepONetTrainer")
    parameter = recorded(monkeypatch, parameter_branch, "Towers")
    qv.train(bumps(), field, steps=60, validate=False).save(tmp_path / "model.qrom")
    model = qv.load(tmp_path / "model.qrom")
    part, [stage], inputs = model.field(), spatial, model.space.inputs(0.4)[0]
    correction = part.weights.correction

    branch, trunk = in_torch(stage._towers, stage._data.branch, stage._data.trunk)
    shapes = np.pad(branch * trunk, ((0, 0), (0, 1)), constant_values=1) @ part.network.mixing
    kept = [towers for towers in parameter if len(towers.inputs) == 1][-1]  # not the folds'
    last = correction.network.layers[-1]
    gains = np.tanh(in_torch(kept, inputs * UNIT_SPREAD)[0]) @ last[:-1] + last[-1]
    terms = polynomial_terms(part.weights.coefficients(inputs) / correction.unit, 2)
    weights = correction.unit * (terms @ correction.constant + terms @ correction.gain * gains)[0]
    expected = weights @ shapes.reshape(len(shapes), len(weights), -1)
    pod = model.on().pod_part(0.4).ravel()
    assert relative(model.predict(0.4).ravel(), pod + expected.ravel()) < 1e-5
    assert relative(pod, pod + expected.ravel()) > 1e-3


@pytest.mark.filterwarnings("ignore:The loss is")
@pytest.mark.parametrize(("method", "field"), [("quadnet", "u"), ("quadnet-mu", "v")])
def test_the_paper_preset(monkeypatch, method, field):
    seen, train = {}, paper._train

    def record(network, base, data, rows, terms, coefficients, size, method, options):
        train(network, base, data, rows, terms, coefficients, size, method, options)
        space = network.space
        with torch.no_grad():
            shapes = network.shapes(space.tensor(np.stack(padded(data))))
            weights = network.weights(
                space.tensor(terms), space.tensor(base.inputs * UNIT_SPREAD)[None]
            )
        scale = base.unit / size / paper.paper_weights(base.pod.residuals(3) / base.unit)
        seen["corrections"] = (weights @ shapes.T).numpy() * scale[:, None]

    def padded(data):
        most = data.branch.shape[1]
        return data.branch, np.pad(data.trunk, ((0, 0), (0, most - data.trunk.shape[1])))

    monkeypatch.setattr(paper, "_train", record)
    study = bumps()
    model = qv.train(study, field, method=method, preset="paper", steps=30, validate=False)
    found = model.on().correction(study.parameters).reshape(len(study), -1)
    assert relative(found, seen["corrections"]).max() < 1e-5
    assert [layer.shape[1] for layer in model.field().network.trunk.layers[:-1]] == [20] * 7
