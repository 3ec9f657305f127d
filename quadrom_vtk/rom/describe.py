"""A model's facts, as plain data and as text."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from quadrom_vtk.rom.accuracy.validation import LABELS
from quadrom_vtk.rom.contents import ModelContents
from quadrom_vtk.rom.field import FieldModel
from quadrom_vtk.rom.rbf import RbfInterpolant


def describe_model(model: ModelContents) -> dict[str, Any]:
    """The facts, ready for JSON."""
    return {
        "kind": "model",
        "vertices": len(model.geometry.points),
        "cells": len(model.geometry.cell_types),
        "snapshots": len(model.parts[0].estimate.centres),
        "parameters": [asdict(parameter) for parameter in model.parameters],
        "time_parameter": model.time_parameter,
        "fields": [_describe_field(part) for part in model.parts],
    }


def summarise(model: ModelContents) -> str:
    """The facts, and the error on unseen runs."""
    facts = describe_model(model)
    lines = [f"Model of {facts['snapshots']} snapshots on {facts['vertices']:,} vertices"]
    for p in model.parameters:
        lines.append(f"{p.name}: {p.low:g} to {p.high:g}{' (logarithmic)' * p.log}")
    for part, field in zip(model.parts, facts["fields"], strict=True):
        how = filter(None, [part.regressor, field["kernel"]])
        lines.append(f"{part.name}: {LABELS[part.method]}, rank {part.rank}, {' '.join(how)}")
        unknown = ["Its error on unseen runs was not measured."]
        lines += part.validation.lines() if part.validation else unknown
    return "\n".join(lines)


def _describe_field(part: FieldModel) -> dict[str, Any]:
    regressor, correction = part.weights.coefficients, part.weights.correction
    validation = part.validation and {
        "runs": part.validation.runs,
        "mean": part.validation.scores[0].mean,
        "median": part.validation.scores[0].median,
        "scores": [asdict(score) for score in part.validation.scores],
    }
    return {
        "name": part.name,
        "components": part.components,
        "method": part.method,
        "rank": part.rank,
        "order": correction.order if correction else 1,
        "regressor": part.regressor,
        "kernel": regressor.kernel if isinstance(regressor, RbfInterpolant) else None,
        "size": part.size,
        "validation": validation,
    }
