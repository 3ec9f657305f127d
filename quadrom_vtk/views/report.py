"""One self-contained HTML page on how far to trust a model."""

from __future__ import annotations

import base64
from collections.abc import Iterator, Sequence
from html import escape

from matplotlib.figure import Figure

from quadrom_vtk.files import PathLike, replacing
from quadrom_vtk.markup import table, tag
from quadrom_vtk.rom.accuracy.scorecard import scorecards
from quadrom_vtk.rom.accuracy.validation import LABELS
from quadrom_vtk.rom.describe import motion_notes, notes
from quadrom_vtk.rom.field import FieldModel
from quadrom_vtk.rom.model import ReducedModel
from quadrom_vtk.rom.quantities.curves import curves
from quadrom_vtk.rom.quantities.quantity import Quantity
from quadrom_vtk.rom.quantities.scores import quantity_scores
from quadrom_vtk.study.study import Study
from quadrom_vtk.views import charts
from quadrom_vtk.views.picture import comparison

_HEAD = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2128; background: #fff;
       max-width: 56rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h2 { border-top: 2px solid #d0d7de; padding-top: 1rem; }
img { max-width: 100%; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .25rem .8rem; border-bottom: 1px solid #d0d7de; text-align: right; }
th:first-child, td:first-child { text-align: left; padding-left: 0; }
.verdict { background: #fff8c5; padding: .6rem .9rem; }
</style>"""


def report(
    model: ReducedModel, study: Study | None, path: PathLike, *, quantities: Sequence[Quantity] = ()
) -> None:
    """Write one self-contained HTML page on how far to trust a model.

    Args:
        model: the model.
        study: runs to add the errors of, with a picture of the worst; or None.
        path: the .html file to write.
        quantities: to draw against each parameter, beside the model's results.

    Example:
        >>> qv.report(model, study[:2], "heat.html")
    """
    title = f"Reduced model of {', '.join(model.field_names)}"
    facts = model.describe()
    ranges = [
        (p.name, f"{p.low:g}", f"{p.high:g}", "logarithmic" if p.log else "linear")
        for p in model.parameters
    ]
    parts = [
        _HEAD,
        tag("title", title),
        "</head><body>",
        tag("h1", title),
        tag("p", f"Trained on {facts['snapshots']} snapshots of {facts['vertices']:,} vertices."),
        table(("parameter", "from", "to", "scale"), ranges),
        *(tag("p", note) for note in motion_notes(model)),
        *_quantities(model, study, quantities),
        *(piece for part in model.parts for piece in _field(model, part, study)),
        "</body></html>\n",
    ]
    with replacing(path) as temporary:
        temporary.write_text("\n".join(parts), encoding="utf-8", errors="replace")


def _quantities(
    model: ReducedModel, study: Study | None, more: Sequence[Quantity]
) -> Iterator[str]:
    quantities = [*map(model.quantity, model.result_names), *more]
    if not quantities:
        return
    yield tag("h2", "Results against the parameters")
    yield from (tag("p", result.sentence()) for result in model.results)
    yield from (tag("p", note) for quantity in more for note in quantity.notes)
    for card in [] if study is None else quantity_scores(model, study, more):
        yield tag("p", card.sentence())
    yield tag(
        "p",
        "The other parameters are at the middle of their range. The band holds the true value "
        f"about nine times in ten.{' A cycle counts by its mean.' * bool(model.cycle)}",
    )
    columns = [curves(quantities, parameter.name, None) for parameter in model.parameters]
    yield _image(charts.against_parameters(columns), "Each result against each parameter")


def _field(model: ReducedModel, part: FieldModel, study: Study | None) -> Iterator[str]:
    yield tag("h2", f"{part.name}: {LABELS[part.method]} at rank {part.rank}")
    yield from _methods(part)
    yield tag("h3", "Singular values")
    yield _image(charts.singular_values(part), "The singular values, with the modes that are kept")

    cards = [] if study is None else scorecards(model, study, part.name)
    card = next(iter(cards), None)
    scored = None if card is None or study is None else (card, study.parameters)
    for parameter in model.parameters[: len(part.parameters)]:
        heading = f"Error against {parameter.name}"
        yield tag("h3", heading)
        yield _image(charts.error_against(parameter, model, part, scored), heading)
    if card is None or study is None:
        yield tag("p", "A model holds no runs. Give runs as well to see the worst of them.")
        return
    worst = int(card.errors.argmax())
    yield tag("h3", f"The worst run: {study.names[worst]}")
    yield from (tag("p", " ".join(one.lines(study.names))) for one in cards)
    yield _image(comparison(model, study[worst], part.name), "Its truth, prediction and error")


def _methods(part: FieldModel) -> Iterator[str]:
    yield tag("h3", "The methods compared")
    if part.validation is None:
        yield tag("p", "This model was trained without validation, so nothing was compared.")
        return
    yield tag("p", part.validation.heading())
    rows = [
        (s.label, str(s.rank), f"{s.mean:.2e}", f"{s.median:.2e}", f"{s.size:,}")
        for s in part.validation.rows
    ]
    yield table(("method", "rank", "mean", "median", "numbers stored"), rows)
    yield from (tag("p", note) for note in notes(part))
    if verdict := part.validation.verdict():
        yield f'<p class="verdict">{escape(verdict)}</p>'


def _image(figure: Figure, description: str) -> str:
    data = base64.b64encode(charts.png(figure)).decode()
    return f'<img alt="{escape(description)}" src="data:image/png;base64,{data}">'
