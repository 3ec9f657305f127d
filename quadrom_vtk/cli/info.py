"""``quadrom info``: what a case, a study or a model holds."""

from __future__ import annotations

import argparse
from collections.abc import Iterator, Sequence
from typing import Any

from quadrom_vtk.cli.options import add_json_argument, print_json
from quadrom_vtk.cli.sources import SOURCE_HELP, add_source_arguments, study_from, time_of
from quadrom_vtk.errors import QuadROMError, counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", help=f"a model, {SOURCE_HELP}")
    add_json_argument(parser)
    add_source_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    from quadrom_vtk.api.model import load
    from quadrom_vtk.rom.file.archive import is_model_file

    if is_model_file(arguments.source):
        model = load(arguments.source)
        facts, text = model.describe(), model.summary()
    else:
        facts = _facts(arguments)
        text = "\n".join(_lines(facts))
    if arguments.json:
        print_json(facts)
    else:
        print(text)
    if unreadable := facts.get("unreadable"):
        raise QuadROMError(
            "\n".join(f"{name} is not read: {cause}" for name, cause in unreadable.items())
        )


def _facts(arguments: argparse.Namespace) -> dict[str, Any]:
    from quadrom_vtk.conversion.runs.listing import source_kind
    from quadrom_vtk.readers.describe import describe_case
    from quadrom_vtk.study.describe import describe_study

    if source_kind(arguments.source) == "case":
        return describe_case(arguments.source, time=time_of(arguments), region=arguments.region)
    return describe_study(study_from(arguments, arguments.source, None))


def _lines(facts: dict[str, Any]) -> Iterator[str]:
    if "by_region" in facts:
        yield f"Regions: {', '.join(facts['regions'])}. Choose one with --region."
        for region in facts["by_region"].values():
            yield from ("", *_lines(region))
        return
    size = f"{facts['vertices']:,} vertices and {facts['cells']:,} cells"
    if facts["kind"] == "study":
        snapshots, runs = counted(facts["snapshots"], "snapshot"), counted(facts["runs"], "run")
        yield f"Study of {snapshots} from {runs}, on {size}"
    else:
        yield f"Case with {size}"
    if shapes := facts.get("shapes"):
        how = "a mesh for each run" if shapes["remeshed"] else "one connectivity"
        start = f" from those of {shapes['reference']}" * bool(shapes["reference"])
        yield f"Shapes: {how}; the vertices move by up to {shapes['largest_move']:.3g}{start}"
    if facts["region"]:
        yield f"Region: {facts['region']}"
    yield "Bounds: x {}, y {}, z {}".format(*map(_span, facts["bounds"]))
    if times := [f"{time:.10g}" for time in facts["times"] if time is not None]:
        shown = times if len(times) <= 12 else [*times[:6], "...", *times[-3:]]
        yield f"Times ({len(times)}): {', '.join(shown)}"
    if patches := facts.get("patches"):
        yield "Patches: " + ", ".join(f"{name} ({n:,} faces)" for name, n in patches.items())
    for name, parameter in facts.get("parameters", {}).items():
        yield f"Parameter {name}: {_span(parameter['range'])}"
    for name, result in facts.get("results", {}).items():
        yield f"Result {name}: {_span(result['range'])}"
    yield "Fields:" if facts.get("time") is None else f"Fields at time {facts['time']:.10g}:"
    for name, field in facts["fields"].items():
        yield f"  {name}: {_field(field, facts['vertices'])}"
    for name, cause in facts.get("skipped", {}).items():
        yield f"Skipped {name}: {cause}"


def _field(field: dict[str, Any], vertices: int) -> str:
    components = field["components"]
    words = [f"{components} components, magnitude " * (components > 1) + _span(field["range"])]
    if others := field.get("locations", [])[1:]:
        words.append(f"with the solver's own {' and '.join(others)}")
    if field.get("not_finite"):
        words.append(f"{field['not_finite']:,} values are not finite")
    if field.get("vertices", vertices) != vertices:
        words.append(f"on another mesh, of {field['vertices']:,} vertices")
    return "; ".join(words)


def _span(ends: Sequence[float] | None) -> str:
    """With as many digits as tell the ends apart."""
    if ends is None:
        return "no finite value"
    low, high = ends
    digits = next((n for n in range(4, 16) if f"{low:.{n}g}" != f"{high:.{n}g}"), 4) + 2
    return f"{low:.{digits}g} to {high:.{digits}g}"
