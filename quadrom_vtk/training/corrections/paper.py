"""The paper's preset: its architecture, its loss and its stopping rule.

The loss is evaluated in factored form, through small Gram matrices, and minimised with SOAP.
"""

from __future__ import annotations

import numpy as np
import torch
from torch import Tensor

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.errors import warn
from quadrom_vtk.progress import progress
from quadrom_vtk.rom.accuracy.validation import LABELS
from quadrom_vtk.rom.correction import Correction, polynomial_terms
from quadrom_vtk.rom.networks import DeepONet, Network
from quadrom_vtk.training.corrections.residuals import paper_weights
from quadrom_vtk.training.corrections.sampling import candidate_vertices, drawn_rows
from quadrom_vtk.training.fit import Fit
from quadrom_vtk.training.networks.optimiser import Soap, precise
from quadrom_vtk.training.networks.spatial_data import SpatialData, spatial_data
from quadrom_vtk.training.networks.towers import UNIT_SPREAD, Towers, settled, training
from quadrom_vtk.training.pod.decomposition import decompose, rank_for_energy
from quadrom_vtk.training.pod_rbf import PodRbf
from quadrom_vtk.training.regression.ridge import ridge_regression
from quadrom_vtk.training.settings import NetworkOptions

HIDDEN = [20] * 7
STOP_LOSS = 1e-2
MOST_EPOCHS = 20_000
_RATE = 3e-3


class PaperNetwork:
    """C(x, mu) = O(B(modes at x) * T(x) * P(mu)), each with as many outputs as there are terms.

    For a vector, B and T have that many outputs for each component.
    QuadNet has no P, and takes no `parameters`.
    """

    def __init__(
        self, data: SpatialData, parameters: int, terms: int, options: NetworkOptions
    ) -> None:
        seed, device = options.seed, options.device
        self._data, self._components = data, data.fields.shape[2]
        inputs = (data.branch.shape[1], data.trunk.shape[1])
        self.space = Towers(inputs, [*HIDDEN, terms * self._components], 1.0, seed, device)
        self.parameter = (
            Towers([parameters], [*HIDDEN, terms], 1.0, seed + 1, device) if parameters else None
        )
        # O's matrix, then its bias for each component.
        start = np.random.default_rng(seed).standard_normal((terms, terms + self._components))
        self.output = self.space.tensor(0.1 * start).requires_grad_()
        self.layers = [*self.space.layers, *(self.parameter.layers if self.parameter else [])]
        self.layers.append(self.output)

    def shapes(self, inputs: Tensor) -> Tensor:
        """B * T and the bias's constant fields: (n * C, terms + C)."""
        branch, trunk = self.space(inputs)
        features = (branch * trunk).reshape(len(branch), -1, self._components).mT
        ones = torch.eye(self._components, device=features.device).expand(len(branch), -1, -1)
        return torch.cat([features, ones], dim=2).flatten(0, 1)

    def weights(self, terms: Tensor, parameters: Tensor) -> Tensor:
        """The shapes' weights for each run: (M, terms + C)."""
        weights = terms @ self.output
        if self.parameter is None:
            return weights
        gains = self.parameter(parameters)[0]
        return weights * torch.nn.functional.pad(gains, (0, self._components), value=1.0)

    def export(
        self, order: int, unit: float, term_scales: FloatArray
    ) -> tuple[Correction, DeepONet]:
        """For terms that were multiplied by `term_scales` in training."""
        data, space, components = self._data, self.space, self._components
        output = precise(self.output.detach()).numpy() * term_scales[:, None]
        features = len(output) * components
        mixing = np.eye(features + 1, features + components**2)
        mixing[-1, features:] = np.eye(components).ravel()
        shapes = DeepONet(
            data.mode_scaling, data.point_scaling, space.export(0), space.export(1), mixing
        )
        if self.parameter is None:
            return Correction(order, unit, output), shapes
        *hidden, last = self.parameter.export(0, UNIT_SPREAD).layers
        network = Network((*hidden, np.pad(last, ((0, 0), (0, components)))))
        is_bias = np.arange(output.shape[1]) >= len(output)
        return Correction(order, unit, output * is_bias, output * ~is_bias, network), shapes


def fit_paper(base: PodRbf, method: str, order: int, options: NetworkOptions) -> Fit:
    residuals = base.pod.residuals(base.rank) / base.unit
    weights = paper_weights(residuals)[:, None]
    pod = decompose(weights * residuals)
    count = rank_for_energy(pod.singular_values, 1 - 1e-8)
    candidates = candidate_vertices(base.data.snapshots.count, options)
    data = spatial_data(base.data, base.modes, pod.modes[:count], candidates)
    rows = drawn_rows(base, data, options)

    terms = weights * polynomial_terms(base.coefficients / base.unit, order)
    scales = 1 / (np.sqrt((terms**2).mean(axis=0)) + np.finfo(float).tiny)
    network = PaperNetwork(
        data, base.inputs.shape[1] * (method == "quadnet-mu"), terms.shape[1], options
    )
    # The fields have unit norm, and the networks' outputs are of order one at each vertex.
    size = np.sqrt(base.data.snapshots.count)
    if pod.singular_values[0]:
        _train(
            network,
            base,
            data,
            rows,
            terms * scales,
            pod.coefficients[:, :count],
            size,
            method,
            options,
        )
    else:
        scales = np.zeros_like(scales)
    correction, shapes = network.export(order, base.unit, scales / size)
    vertices = None if options.vertices is None else data.vertices[rows]
    # The cells have no network. Their shapes are those that serve the same weights best.
    known = correction.weights(base.coefficients, base.inputs) / base.unit
    linear = ridge_regression(known, known, residuals, weights[:, 0], base.groups).solution
    return Fit(
        base, method, correction, linear, shapes,
        lambda: correction.weights(base.left_out, base.inputs), vertices,
    )  # fmt: skip


def _train(
    network: PaperNetwork,
    base: PodRbf,
    data: SpatialData,
    rows: IntArray,
    terms: FloatArray,
    coefficients: FloatArray,
    size: float,
    method: str,
    options: NetworkOptions,
) -> None:
    """The weighted residuals are ``coefficients @ data.fields``."""
    space, components = network.space, data.fields.shape[2]
    inputs = space.stack(data.branch[rows], data.trunk[rows])
    parameters = space.tensor(settled(base.inputs * UNIT_SPREAD))[None]
    volumes = np.repeat(np.sqrt(data.volumes[rows]), components)[:, None]
    fields = settled(data.fields[:, rows].reshape(len(data.fields), -1).T * size) * volumes
    products = settled(coefficients) @ (fields.T @ fields)
    energies = (products * settled(coefficients)).sum(axis=1)
    # On a sample of the vertices, each run's loss is relative to its residual on that sample.
    shares = (coefficients**2).sum(axis=1) / (energies + np.finfo(float).tiny) / len(terms)
    start, root = float(shares @ energies), np.sqrt(shares)[:, None]
    wanted = torch.tensor(settled(coefficients) * root)
    fields_, volumes_, terms_ = map(space.tensor, (fields, volumes, settled(terms)))

    epochs = options.steps or MOST_EPOCHS
    optimiser = Soap(network.layers, _RATE, epochs)
    with training(), progress(epochs, LABELS[method], options.progress) as bar:
        for _ in range(epochs):
            shapes = network.shapes(inputs) * volumes_
            weights = precise(network.weights(terms_, parameters)) * torch.tensor(root)
            cross = (wanted.T @ weights * precise(fields_.T @ shapes)).sum()
            loss = start - 2 * cross + (weights.T @ weights * precise(shapes.T @ shapes)).sum()
            if loss.item() < STOP_LOSS:
                return
            loss.log().backward()
            optimiser.step()
            bar.update()
    warn(f"The loss is {loss.item():.2g} after {epochs:,} epochs, above the paper's {STOP_LOSS}.")
