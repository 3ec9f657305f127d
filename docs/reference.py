"""Makes reference.md from the docstrings of the public names: ``python -m docs.reference``."""

import inspect
import re
import textwrap
from pathlib import Path
from typing import Any

import quadrom_vtk as qv
from quadrom_vtk.analysis.inference import Inference
from quadrom_vtk.analysis.optimum import Optimum
from quadrom_vtk.rom.evaluator import Evaluator
from quadrom_vtk.rom.parameters import Parameter
from quadrom_vtk.rom.quantities.quantity import Quantity
from quadrom_vtk.views.accessor import Accessor

PAGE = Path(__file__).with_suffix(".md")
LISTED = PAGE.parent.parent / "tests" / "public_interface.txt"
CLASSES = qv.Study, qv.Model, Parameter, Evaluator, Quantity, Optimum, Inference


def prose(thing: Any) -> str:
    """A docstring as Markdown."""
    first, *sections = re.split(
        r"^(Args|Attributes|Returns|Example):\n", inspect.getdoc(thing), flags=re.M
    )
    parts = [first.strip()]
    for heading, text in zip(sections[::2], sections[1::2], strict=True):
        text = textwrap.dedent(text).strip()
        if heading == "Example":
            parts.append(f"```pycon\n{text}\n```")
        elif heading == "Returns":
            parts.append(f"Returns: {text}")
        else:
            parts.append(
                re.sub(r"^(\w[\w, ]*): ", r"- `\1`: ", text, flags=re.M).replace("\n    ", "\n  ")
            )
    return "\n\n".join(parts)


def entry(name: str, thing: Any) -> str:
    call = ""
    if inspect.isroutine(thing):
        given = [p for p in inspect.signature(thing).parameters.values() if p.name != "self"]
        signature = inspect.Signature([p.replace(annotation=p.empty) for p in given])
        call = textwrap.fill(f"{name}{signature}", 100, subsequent_indent="    ")
        call = f"```text\n{call}\n```\n\n"
    return f"### {name}\n\n{call}{prose(thing)}"


def page() -> str:
    names = [line for line in LISTED.read_text().splitlines() if re.fullmatch(r"[\w.]+", line)]
    parts = [
        "# Reference",
        "Made from the docstrings by `python -m docs.reference`. [Python](python.md) is the guide.",
        qv.__doc__.split("\n\n")[-1].strip(),
        "## Functions and errors",
        *(
            entry(n, getattr(qv, n))
            for n in sorted(qv.__all__, key=str.lower)
            if getattr(qv, n) not in CLASSES
        ),
        entry("mesh.quadrom.predict", Accessor.predict),
    ]
    for kind in CLASSES:
        parts += [f"## {kind.__name__}", prose(kind)]
        for name in sorted(name for name in names if name.startswith(f"{kind.__name__}.")):
            member = getattr(kind, name.partition(".")[2], None)
            if inspect.isroutine(member) or isinstance(member, property):
                parts.append(entry(name, member))
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
