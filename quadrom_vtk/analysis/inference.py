"""From the readings of sensors to the parameters, and so to the whole field."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.stats import chi2

from quadrom_vtk.analysis.box import in_words, several
from quadrom_vtk.analysis.posterior import Posterior, Surrogate, posterior
from quadrom_vtk.analysis.sensors import Sensors, States
from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError, warn
from quadrom_vtk.geometry.mesh import VERTICES
from quadrom_vtk.geometry.sites import sites_of
from quadrom_vtk.rom.field import FieldModel
from quadrom_vtk.rom.model import ReducedModel
from quadrom_vtk.rom.quantities.regions import solved_at

# Readings that are sound fit worse than this once in a thousand times.
_UNLIKELY = 0.999
# An interval of more than this share of the range says little. Two parameters are confused if
# their errors go together this closely, and neither is known to a tenth of its range.
_VAGUE, _TOGETHER, _KNOWN = 0.5, 0.95, 0.1
_STATES = 20


@dataclass(frozen=True, eq=False)
class Inference:
    """What `Model.infer` finds. `print` gives it in words.

    Attributes:
        parameters: the values that fit best, by name.
        intervals: (low, high) by name, which hold the true value nine times in ten.
        field: the prediction there, as `Model.predict` gives it.
        bound: on its relative error, with what the readings leave open.
        fits: whether any state of the model explains the readings.
        unclear: the parameters that the readings do not pin down, or cannot tell apart.
        notes: those two in sentences.

    Example:
        >>> found = model.infer("T", [[0.3, 0, 0]], [1.7], noise=0.01)
        >>> found.fits, found.unclear, found.notes, found.field.shape, found.bound < 0.1
        (True, (), (), (121,), True)
    """

    parameters: dict[str, float]
    intervals: dict[str, tuple[float, float]]
    field: FloatArray
    bound: float
    fits: bool
    unclear: tuple[str, ...]
    notes: tuple[str, ...]

    def lines(self) -> list[str]:
        """Without the notes."""
        return [
            *(
                f"{name} = {self.parameters[name]:.5g}, within {low:.5g} to {high:.5g}"
                for name, (low, high) in self.intervals.items()
            ),
            f"The field's relative error is under {self.bound:.2g}.",
            "Each holds nine times in ten." if self.fits else "None of this can be trusted.",
        ]

    def __str__(self) -> str:
        return "\n".join([*self.lines(), *self.notes])


def infer(
    model: ReducedModel,
    field: str | None,
    points: Any,
    readings: Any,
    noise: Any,
    held: Mapping[str, float] | None,
) -> Inference:
    """The arguments are `Model.infer`'s."""
    part, states = model.field(field), States(model, held)
    points = sites_of(points, VERTICES, False).points
    readings, noise = _checked(part, len(points), readings, noise)
    _check_inside(states, part, points)
    sensors, taken = Sensors(states, part, points, "nearest"), ~np.isnan(readings)

    def exact(units: FloatArray) -> FloatArray:
        return sensors(units)[:, taken]

    function = Surrogate(exact, len(states)) if sensors.costly else exact
    deviations = noise[taken]

    def find() -> Posterior:
        return posterior(lambda u: (function(u) - readings[taken]) / deviations, len(states))

    def with_own_error() -> FloatArray:
        return np.hypot(noise, sensors.deviations(find().best[None])[0])[taken]

    deviations = with_own_error()
    if isinstance(function, Surrogate):
        function.refine(find)
        deviations = with_own_error()
    return _inference(states, part, find(), int(taken.sum()))


def _inference(states: States, part: FieldModel, found: Posterior, count: int) -> Inference:
    model, units = states.model, found.samples.copy()
    if states.phased:  # A phase has no ends, so its interval lies about the best one.
        units[:, -1] = (units[:, -1] - found.best[-1] + 0.5) % 1 + found.best[-1] - 0.5
    [best], rows = states.rows(found.best[None]), states.rows(units)
    intervals = {
        name: _interval(rows[:, column], found.weights)
        for name, column in zip(states.names, states.columns, strict=True)
    }
    for name, column in zip(states.names, states.columns, strict=True):
        ends = *intervals[name], float(best[column])
        intervals[name] = min(ends), max(ends)
    doubts = list(_doubts(states, found, units))
    fits = bool(found.least <= chi2.ppf(_UNLIKELY, count))
    notes = [text for _, text in doubts]
    if not fits:
        notes = [
            f"The readings fit no state of the model: at best they are off by "
            f"{np.sqrt(found.least / count):.2g} times their noise. Check the sensors' positions, "
            "the units and the noise, and whether the flow is within the trained range."
        ]
    for note in notes:
        warn(note)
    sets = several(np.vstack([best, states.rows(found.drawn(_STATES))]))
    there, [first, *others] = model._home(solved_at(part)), sets.each()
    field = there.predict(first, part.name)
    gaps = [np.linalg.norm(there.predict(other, part.name) - field) for other in others]
    left_open = np.quantile(gaps, 0.9) / (np.linalg.norm(field) or 1)
    return Inference(
        dict(zip((p.name for p in model.parameters), best.tolist(), strict=True)),
        intervals,
        model.predict(first, part.name),
        float(np.hypot(model.error_bound(first, part.name), left_open)),
        fits,
        tuple(dict.fromkeys(name for names, _ in doubts for name in names)),
        tuple(notes),
    )


def _interval(values: FloatArray, weights: FloatArray) -> tuple[float, float]:
    """The shortest that has nine tenths of the weight. At the range's edge, it reaches that."""
    order = np.argsort(values)
    values, below = values[order], weights[order].cumsum()
    ends = np.searchsorted(below, below[below <= 0.1] + 0.9).clip(max=len(values) - 1)
    if not len(ends):
        return float(values[0]), float(values[np.searchsorted(below, 0.9)])
    start = int((values[ends] - values[: len(ends)]).argmin())
    return float(values[start]), float(values[ends[start]])


def _doubts(states: States, found: Posterior, units: FloatArray) -> Iterator[tuple[list[str], str]]:
    """The parameters that are left unclear, with a sentence."""
    names, weights = states.names, found.weights
    widths = np.array([np.ptp(_interval(column, weights)) for column in units.T])
    offsets = units - weights @ units
    spread = (offsets.T * weights) @ offsets + 1e-300 * np.eye(len(names))
    sizes = np.sqrt(spread.diagonal())
    remedy = "Add sensors: --place (place_sensors) says where."
    told: set[int] = set()
    for a, b in itertools.combinations(range(len(names)), 2):
        if abs(spread[a, b]) > _TOGETHER * sizes[a] * sizes[b] and widths[[a, b]].min() > _KNOWN:
            told |= {a, b}
            yield (
                [names[a], names[b]],
                (
                    f"The readings cannot tell {names[a]} from {names[b]}: a change of one makes "
                    f"up for the other. {remedy}"
                ),
            )
    vague = [n for i, n in enumerate(names) if widths[i] > _VAGUE and i not in told]
    flat = len(found.peaks) > 3  # So many peaks are a ridge.
    if vague:
        yield vague, f"The readings cannot tell apart the values of {', '.join(vague)}. {remedy}"
    apart = np.abs(found.peaks - found.best)
    if states.phased:
        apart[:, -1] = np.minimum(apart[:, -1], 1 - apart[:, -1])
    rivals = (apart > _KNOWN) & (widths > _KNOWN)
    if rivals.any() and not (told or flat):
        rival = int(rivals.any(axis=1).argmax())
        values = states.rows(found.peaks[[rival]])[0, states.columns]
        other = in_words(dict(zip(names, values, strict=True)))
        yield (
            [name for name, differs in zip(names, rivals[rival], strict=True) if differs],
            (f"The readings fit another state too: {other}. {remedy}"),
        )


def _checked(
    part: FieldModel, count: int, readings: Any, noise: Any
) -> tuple[FloatArray, FloatArray]:
    """Both as (sensors, C), with NaN for a reading that was not taken."""
    try:
        values, deviations = (np.array(given, np.float64) for given in (readings, noise))
    except (TypeError, ValueError):
        raise QuadROMError("The readings and the noise must be numbers.") from None
    if deviations.shape == (count,):
        deviations = deviations[:, None]
    values = values[:, None] if values.ndim == 1 else values
    widths = {part.components, *[2] * (part.components == 3)}
    if values.ndim != 2 or len(values) != count or values.shape[1] not in widths:
        raise QuadROMError(
            f"The readings have the shape {np.shape(readings)}. Give ({count}, {part.components}): "
            "a row for each sensor, with NaN for a component that it does not measure."
        )
    if np.isinf(values).any() or np.isnan(values).all():
        raise QuadROMError("The readings are infinite or all missing. Give finite numbers.")
    fitting = deviations.shape in ((), (count, 1), values.shape)
    if not fitting or not (((deviations > 0) & np.isfinite(deviations)) | np.isnan(values)).all():
        raise QuadROMError(
            "The noise is a reading's standard deviation. Give one positive number, or one for "
            "each sensor or reading."
        )
    padding = (0, 0), (0, part.components - values.shape[1])
    both = np.broadcast_arrays(values, deviations)
    return np.pad(both[0], padding, constant_values=np.nan), np.pad(both[1], padding)


def _check_inside(states: States, part: FieldModel, points: FloatArray) -> None:
    """A sensor may lie inside a body of some shapes, but not of all."""
    there = states.model._probing(points, VERTICES, 1, "nan")
    inside = np.zeros(len(points), bool)
    ends = np.vstack(
        [np.full(len(states), 0.5), *(0.5 + s * np.eye(len(states)) for s in (-0.5, 0.5))]
    )
    for one in several(states.rows(ends)).each() if states.model.shape else [None]:
        if not inside.all():
            if one is not None:
                there.predict(one, part.name)
            inside |= there.valid
    if not inside.all():
        raise QuadROMError(
            f"The sensor at {points[~inside][0].tolist()} lies outside the model's domain. "
            "Check its position and its units."
        )
