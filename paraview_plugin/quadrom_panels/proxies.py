"""The readers, sources and filters that ParaView is told about."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator, Sequence
from html import escape
from importlib import import_module
from pathlib import Path
from typing import Any

from paraview.util.vtkAlgorithm import smhint, smproperty, smproxy

from quadrom_panels import panels as p
from quadrom_panels import widgets as w
from quadrom_panels.client import watch
from quadrom_panels.train_panel import TRAINING

_MENU = w.tag("ShowInMenu", category="QuadROM")
_EVALUATE = [p.ASSOCIATION, p.OUTSIDE, *p.trust(), *p.arrays()]
_MESH = [p.REFINEMENT, p.ASSOCIATION, p.PATCHES]
_OWN_MESH = [*_MESH, *p.trust(), *p.arrays()]


def declare(module: str, models: Path) -> dict[str, Any]:
    """The decorated classes by name, to be put in the plugin's `module`."""
    # The model that `quadrom paraview` was given comes first, so that it keeps its plain name.
    opened = [Path(os.environ.get("QUADROM_OPEN", ""))]
    paths = [path for path in (*opened, *sorted(models.glob("*.qrom"))) if path.suffix == ".qrom"]
    watch()
    return dict([*_general(module), *for_models(module, paths)])


def _general(module: str) -> Iterator[tuple[str, Any]]:
    sliders = p.parameters()
    source = [p.INPUT, p.MODEL_FILE, p.RELOAD, *sliders]
    yield _proxy(
        module,
        "QuadROM Evaluate",
        "Evaluate",
        "Adds a trained model's fields to any data set.",
        [*source, *_EVALUATE],
    )
    yield _proxy(
        module,
        "QuadROM Compare",
        "Compare",
        "Measures a trained model against an array of the input.",
        [*source, *p.COMPARISON, p.OUTSIDE, *p.trust(), *p.arrays()],
    )
    yield _proxy(
        module,
        "QuadROM Train",
        "Train",
        "Trains a model on a run table or a study, and shows it.",
        [*TRAINING, *sliders, *_MESH, *p.trust(), *p.arrays("Shown Field")],
        _MENU + w.tag("LiveSource", interval=250),
    )
    yield _proxy(
        module,
        "QuadROM Curve",
        "Curve",
        "Gives a quantity of the input's model against one parameter, for a line chart.",
        [p.INPUT, *p.CURVE],
        _MENU + w.tag("View", type="XYChartView") + w.tag("Visibility", replace_input=0),
    )
    for name, adapter, extensions, kind, panel in [
        ("Model", "OwnMesh", "qrom", "QuadROM model", [*sliders, *_OWN_MESH]),
        ("Study", "Series", "h5 hdf5", "QuadROM study", [p.TIMES]),
        ("FEniCS", "Series", "xdmf xmf bp", "FEniCS output (QuadROM)", [p.TIMES]),
    ]:
        hints = w.tag("ReaderFactory", extensions=extensions, file_description=kind)
        if "bp" in extensions.split():  # ADIOS2's output is a folder.
            hints += w.tag("ReaderFactory", extensions="bp", file_description=kind, is_directory=1)
        hints += w.tag("ReloadFiles", property="Reload")
        panel = [p.reader_file(extensions, kind), *panel, p.RELOAD]
        yield _proxy(module, f"QuadROM {name} Reader", adapter, f"Reads a {kind}.", panel, hints)


def for_models(module: str, paths: Sequence[Path]) -> Iterator[tuple[str, Any]]:
    """A source and a filter for each model, whose sliders have its parameters' names."""
    taken: set[str] = set()
    for path in paths:
        try:
            model = import_module("quadrom_vtk").load(path)
        except (ValueError, OSError) as error:
            print(f"QuadROM: error: {error}", file=sys.stderr)
            continue
        title = _title(path, taken)
        taken.add(_in_python(title))
        sliders = p.parameters(_labels([parameter.name for parameter in model.parameters]))
        tip, own = f"The model {title}.", [*sliders, *_OWN_MESH, p.RELOAD]
        yield _proxy(module, f"QuadROM Show {title}", "OwnMesh", tip, own, model=path)
        panel = [p.INPUT, *sliders, *_EVALUATE]
        yield _proxy(module, f"QuadROM Evaluate {title}", "Evaluate", tip, panel, model=path)


def source_name(path: Path) -> str:
    """What scripts call the source of the first of those models."""
    return _in_python(f"QuadROM Show {_title(path, set())}")


def _title(path: Path, taken: set[str]) -> str:
    title = re.sub(r"[^\w -]", "_", path.stem)
    while not _in_python(title) or _in_python(title) in taken:
        title += f" {len(taken) + 1}"
    return title


def _in_python(label: str) -> str:
    """The name that pvpython and traces make of a label."""
    return re.sub(r"\W", "", label, flags=re.ASCII)


def _labels(names: Sequence[str]) -> list[str]:
    """Labels for the sliders. One that would not be a Python name of its own gets its number."""
    import keyword

    # The panel takes a label for HTML.
    labels = [escape(" ".join(name.split()), quote=False) for name in names]
    words = [_in_python(label) for label in labels]
    panel = "".join([p.INPUT, *p.parameters(), *_EVALUATE, *_OWN_MESH])
    taken = [*words, *map(_in_python, re.findall(r'(?:name|label)="([^"]*)"', panel))]
    return [
        label
        if word[:1].isalpha() and taken.count(word) == 1 and not keyword.iskeyword(word)
        else f"{label} (Parameter {number})"
        for number, (label, word) in enumerate(zip(labels, words, strict=True), 1)
    ]


def _proxy(
    module: str,
    label: str,
    adapter: str,
    tip: str,
    panel: Sequence[str],
    hints: str = _MENU,
    **settings: Any,
) -> tuple[str, Any]:
    def create(_: type) -> Any:
        # Imported on first use, so that loading the plugin loads neither numpy nor the filters.
        home = "trainer" if adapter == "Train" else "adapters"
        return getattr(import_module(f"quadrom_panels.{home}"), adapter)(**settings)

    name = _in_python(label)
    proxy = type(name, (), {"__new__": create, "__module__": module})
    description = w.tag("Documentation", escape(tip), short_help=tip, long_help=tip)
    proxy = smhint.xml(hints)(smproperty.xml("".join([description, *panel]))(proxy))
    register = smproxy.filter if p.INPUT in panel else smproxy.source
    return name, register(label=escape(label), support_reload=False)(proxy)
