"""The paper's figures."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from experiments import METHODS, NETWORKS, RULES, Experiments
from matplotlib.figure import Figure

import quadrom_vtk as qv
from quadrom_vtk.rom.accuracy.validation import LABELS
from quadrom_vtk.views.picture import Canvas


def singular_values(study: Experiments) -> Figure:
    values = qv.load(study.run("pod").path).field().singular_values[:50]
    figure = Figure((5, 3.4), layout="constrained")
    panel = figure.subplots()
    panel.semilogy(np.arange(1, len(values) + 1), values / values[0], ".-")
    panel.set(xlabel="mode", ylabel="singular value over the first")
    return figure


def fields(study: Experiments) -> Figure:
    truth, predictions = _typical_run(study)
    canvas = Canvas(study.case.test.geometry)
    figure, panels = canvas.panels(1 + len(METHODS))
    for panel, (title, values) in zip(panels, {"truth": truth, **predictions}.items(), strict=True):
        canvas.draw(panel, values, title, (0, truth.max()))
    return figure


def error_fields(study: Experiments) -> Figure:
    truth, predictions = _typical_run(study)
    canvas = Canvas(study.case.test.geometry)
    figure, panels = canvas.panels(len(METHODS))
    for panel, (title, values) in zip(panels, predictions.items(), strict=True):
        canvas.draw(panel, np.abs(values - truth), f"error of {title}", colours="magma")
    return figure


def sampled_vertices(study: Experiments) -> Figure:
    truth, predictions = _typical_run(study)
    canvas, fraction = Canvas(study.case.test.geometry), study.fractions[0]
    figure, panels = canvas.panels(len(RULES))
    for panel, rule in zip(panels, RULES, strict=True):
        model = qv.load(study.run("quadnet-mu", vertices=fraction, sampling=rule).path)
        residual = np.abs(predictions[LABELS["pod"]] - truth)
        canvas.draw(panel, residual, f"{rule}, {fraction:.0%}, on POD-RBF's error")
        canvas.mark(panel, model.field().trained_vertices)
    return figure


def box_plots(study: Experiments) -> Figure:
    groups = {"all vertices": {LABELS[method]: study.run(method) for method in METHODS}}
    for method in NETWORKS:
        groups[f"{LABELS[method]} on part of the vertices"] = {
            f"{rule} {fraction:.0%}": study.run(method, vertices=fraction, sampling=rule)
            for fraction in study.fractions
            for rule in RULES
        }
    figure = Figure((12, 4.2), layout="constrained")
    panels = figure.subplots(1, 3, sharey=True, width_ratios=(1, 2.5, 2.5))
    for panel, (title, results) in zip(panels, groups.items(), strict=True):
        panel.boxplot([result.errors for result in results.values()], sym=".")
        panel.set_xticklabels(list(results), rotation=60, ha="right")
        panel.set(title=title, yscale="log")
    panels[0].set_ylabel("test error")
    return figure


def heat_maps(study: Experiments) -> Figure:
    """(baseline's error - network's) / baseline's, by rank and number of runs."""
    figure = Figure((11, 5.6), layout="constrained")
    panels = figure.subplots(2, 2)
    for row, network in zip(panels, NETWORKS, strict=True):
        for panel, baseline in zip(row, METHODS[:2], strict=True):
            gain = 100 * (1 - study.grid(network).mean(axis=2) / study.grid(baseline).mean(axis=2))
            image = panel.imshow(gain, cmap="RdBu", vmin=-100, vmax=100, aspect="auto")
            for (i, k), value in np.ndenumerate(gain):
                colour = "white" if abs(value) > 60 else "black"
                panel.text(k, i, str(round(value)), ha="center", va="center", color=colour)
            panel.set_xticks(range(len(study.counts)), study.counts)
            panel.set_yticks(range(len(study.ranks)), study.ranks)
            title = f"{LABELS[network]} against {LABELS[baseline]}"
            panel.set(title=title, xlabel="training runs", ylabel="rank")
    figure.colorbar(image, ax=panels, label="gain in mean test error, %")
    return figure


def error_against_runs(study: Experiments) -> Figure:
    figure = Figure((2 + 2.6 * len(study.ranks), 3.6), layout="constrained")
    panels = figure.subplots(1, len(study.ranks), sharey=True, squeeze=False)[0]
    for method in METHODS:
        for panel, rank, errors in zip(panels, study.ranks, study.grid(method), strict=True):
            low, median, high = np.percentile(errors, [5, 50, 95], axis=1)
            panel.semilogy(study.counts, median, ".-", label=LABELS[method])
            panel.fill_between(study.counts, low, high, alpha=0.15)
            panel.set(title=f"rank {rank}", xlabel="training runs")
    panels[0].set_ylabel("test error: median, and 5 to 95 %")
    panels[-1].legend()
    return figure


def _typical_run(study: Experiments) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """The speed in the test run where POD-RBF has its median error, and each method's."""
    errors = study.run("pod").errors
    run = study.case.test[int(np.argsort(errors)[len(errors) // 2])]
    predictions = {
        LABELS[method]: qv.load(study.run(method).path).predict(run.parameters)[0]
        for method in METHODS
    }
    return np.linalg.norm(run.snapshots("U")[0], axis=1), predictions


FIGURES: tuple[Callable[[Experiments], Figure], ...] = (
    singular_values, fields, error_fields, sampled_vertices, box_plots, heat_maps,
    error_against_runs,
)  # fmt: skip
