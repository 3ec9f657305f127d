"""A model's facts, as plain data and as text."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

import numpy as np

from quadrom_vtk.geometry.mesh import CELLS, FACES, VERTICES
from quadrom_vtk.markup import for_notebook, table, tag
from quadrom_vtk.rom.accuracy.bound import PLACES
from quadrom_vtk.rom.accuracy.units import in_units
from quadrom_vtk.rom.accuracy.validation import LABELS, score_table
from quadrom_vtk.rom.contents import ModelContents
from quadrom_vtk.rom.field import Expansion, FieldModel
from quadrom_vtk.rom.rbf import RbfInterpolant
from quadrom_vtk.rom.shape import Shape


def describe_model(model: ModelContents) -> dict[str, Any]:
    """The facts, ready for JSON."""
    return {
        "kind": "model",
        "vertices": len(model.geometry.points),
        "cells": len(model.geometry.cell_types),
        "patches": list(model.geometry.patches.names),
        "snapshots": len(model.parts[0].estimate.centres),
        "parameters": [asdict(parameter) for parameter in model.parameters],
        "time_parameter": model.time_parameter,
        "shape": model.shape and _describe_shape(model.shape),
        "alignment": model.alignment and {"rank": model.alignment.weights.rank},
        "cycle": model.cycle
        and {"harmonics": model.parts[0].harmonics, "period_error": model.cycle.error},
        "fields": [_describe_field(part) for part in model.parts],
        "results": [
            {"name": one.name, "size": one.size, "error": one.error and asdict(one.error)}
            for one in model.results
        ],
    }


def summarise(model: ModelContents) -> str:
    """The facts, and the error on unseen runs."""
    facts = describe_model(model)
    lines = [_title(model)]
    for p in model.parameters:
        lines.append(f"{p.name}: {p.low:g} to {p.high:g}{' (logarithmic)' * p.log}")
        lines[-1] += " in the runs, and any other" * (p.name == model.space.endless)
    lines += motion_notes(model)
    for part, field in zip(model.parts, facts["fields"], strict=True):
        how = filter(None, [part.regressor, field["kernel"]])
        lines.append(f"{part.name}: {LABELS[part.method]}, rank {part.rank}, {' '.join(how)}")
        lines[-1] += ", centred" * part.weights.centred
        if part.validation is None:
            lines += ["Its error on unseen runs was not measured.", *notes(part)]
            continue
        lines += [part.validation.heading(), *score_table(part.validation.rows), *notes(part)]
        lines += filter(None, [part.validation.verdict()])
    return "\n".join([*lines, *(result.sentence() for result in model.results)])


def model_html(model: ModelContents) -> str:
    """The ranges, the fields and their errors, as a notebook shows them."""
    ranges = [(p.name, f"{p.low:g}", f"{p.high:g}") for p in model.parameters]
    errors, remarks = [], motion_notes(model)
    for part in model.parts:
        for at, expansion in part.expansions.items():
            figures = ["not measured"] * 2
            if found := expansion.validation:
                figures = [f"{found.scores[0].mean:.2e}", f"{found.scores[0].median:.2e}"]
            errors.append((part.name, LABELS[part.method], str(part.rank), at, *figures))
        if part.validation and (verdict := part.validation.verdict()):
            remarks.append(f"{part.name}: {verdict}")
    return for_notebook(
        tag("p", _title(model)),
        table(("parameter", "from", "to"), ranges),
        table(("field", "method", "rank", "at", "mean error", "median error"), errors),
        tag("p", "Errors are relative, on runs held out of training."),
        *(tag("p", remark) for remark in remarks),
        *(tag("p", result.sentence()) for result in model.results),
    )


def _title(model: ModelContents) -> str:
    count, kind = len(model.parts[0].estimate.centres), "cycles" if model.cycle else "snapshots"
    return f"Model of {count} {kind} on {len(model.geometry.points):,} vertices"


def motion_notes(model: ModelContents) -> list[str]:
    """What there is to say of a shape that changes, of aligned fronts and of a cycle."""
    lines = _shape_notes(model)
    if alignment := model.alignment:
        lines.append(
            f"Fronts: aligned by a displacement of rank {alignment.weights.rank}, which stores "
            f"{alignment.values.size:,} numbers more. Errors are counted after it is undone."
        )
    if cycle := model.cycle:
        periods = np.exp(cycle.log_period(cycle.log_period.centres))
        error = "could not be measured"
        if cycle.error is not None:
            error = f"is {cycle.error:.1e} on average, on runs left out"
        lines += [
            f"Cycle: {model.parts[0].harmonics} harmonics, with a period of {periods.min():.5g} to "
            f"{periods.max():.5g}. The period's relative error {error}.",
            "The phase at a given time is not predicted. Errors are counted after one shift of "
            "phase for each run, and over as long a time as the runs cover.",
        ]
    return lines


def _shape_notes(model: ModelContents) -> list[str]:
    if (shape := model.shape) is None:
        return []
    runs = "runs held out" + ", across twice the gap" * (
        model.parts[0].estimate.lattice is not None
    )
    return [
        f"Shape: rank {shape.weights.rank}. Each error is measured on the run's own mesh, and so "
        f"includes that of the shape{' and of the sampling' * shape.remeshed}.",
        *([shape.error.sentence(runs)] if shape.error else []),
    ]


def _describe_shape(shape: Shape) -> dict[str, Any]:
    error = shape.error and asdict(shape.error)
    return {"rank": shape.weights.rank, "remeshed": shape.remeshed, "error": error}


def notes(part: FieldModel) -> list[str]:
    """What the table of errors does not say: the units, the other locations, and the limits."""
    lines = []
    for at, expansion in part.expansions.items():
        if expansion.validation and expansion.validation.absolute is not None:
            own, absolute = expansion.validation.scores[0], expansion.validation.absolute
            start = f"{PLACES[at].capitalize()}: mean {own.mean:.2e}, median {own.median:.2e}; "
            if at == VERTICES:
                start = "The table is for the vertices. The mean error there is "
            lines.append(
                f"{start}{in_units(absolute, expansion.estimate.peak, expansion.variation)}."
            )
    low, high = part.limits
    if low is not None:
        kept = "below 0" if high is None else "below 0 or above 1"
        lines.append(f"No run has it {kept}, so no prediction does.")
    return lines


def _describe_field(part: FieldModel) -> dict[str, Any]:
    regressor, correction = part.weights.coefficients, part.weights.correction
    return {
        "name": part.name,
        "components": part.components,
        "method": part.method,
        "rank": part.rank,
        "order": correction.order if correction else 1,
        "regressor": part.regressor,
        "kernel": regressor.kernel if isinstance(regressor, RbfInterpolant) else None,
        "size": part.size,
        "centred": part.weights.centred,
        "limits": list(part.limits),
        "locations": list(part.expansions),
        **_accuracy(part.expansions[VERTICES]),
        **{at: _accuracy(part.expansions[at]) for at in (CELLS, FACES) if at in part.expansions},
    }


def _accuracy(expansion: Expansion) -> dict[str, Any]:
    found = expansion.validation
    validation = found and {
        "runs": found.runs,
        "mean": found.scores[0].mean,
        "median": found.scores[0].median,
        "absolute": found.absolute,
        "held_out_median": found.held_out or found.scores[0].median,
        "scores": [asdict(score) | {"options": list(score.options)} for score in found.scores],
    }
    return {"variation": expansion.variation, "validation": validation}
