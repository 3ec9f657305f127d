"""A quantity written as text, such as ``lift / force(p, body).x``. It is parsed, and never run."""

from __future__ import annotations

import ast
import operator
from collections.abc import Callable
from typing import Any

from quadrom_vtk.errors import QuadROMError, choices
from quadrom_vtk.rom.on_meshes import OnMeshes
from quadrom_vtk.rom.quantities.of_result import of_result
from quadrom_vtk.rom.quantities.quantity import Quantity

KINDS = ("mean", "integral", "flux", "force", "moment", "min", "max", "probe")
_OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
_LONGEST = 500


class _NoFormula(Exception):
    pass


def parse(model: OnMeshes, text: str, read: Callable[[str], Any] | None = None) -> Quantity:
    """`read` gives the surface in a file, where files may be named."""
    results = {result.name: result for result in model.results}
    if text in results:
        return of_result(model, results[text])
    source = text.strip()[: _LONGEST + 1]

    def word(node: ast.expr) -> str:
        """A name in quotes, or just as it stands: alpha.water, 3 or inlet-1."""
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            return node.value
        return ast.get_source_segment(source, node) or ""

    def call(kind: str, node: ast.Call) -> Quantity:
        from quadrom_vtk.rom.quantities.kinds import of_field  # It needs VTK, and results do not.

        given = {str(item.arg): item.value for item in node.keywords}
        if kind == "probe" and len(node.args) > 1:
            given["point"] = ast.Tuple(node.args[1:]) if len(node.args) > 2 else node.args[1]
        elif len(node.args) == 2:
            given["patch"] = node.args[1]
        elif len(node.args) > 2:
            raise _NoFormula
        options: dict[str, Any] = {}
        for name, item in given.items():
            if name in ("point", "about"):
                options[name] = ast.literal_eval(item)
            elif name in ("patch", "friction"):
                options[name] = word(item)
            elif name == "surface" and read:
                options[name] = read(word(item))
            else:
                raise QuadROMError(f"{kind} takes no {name} here.")
        return of_field(model, kind, word(node.args[0]) if node.args else None, **options)

    def term(node: ast.expr) -> Any:
        if (name := word(node)) in results:
            return of_result(model, results[name])
        match node:
            case ast.Constant(value=int() | float() as number):
                return float(number)
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return -term(operand)
            case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](term(left), term(right))
            case ast.Attribute(value=vector, attr="x" | "y" | "z" as axis):
                return term(vector)["xyz".index(axis)]
            case ast.Subscript(value=vector, slice=index):
                return term(vector)[ast.literal_eval(index)]
            case ast.Call(func=ast.Name(id="abs"), args=[inner], keywords=[]):
                return abs(term(inner))
            case ast.Call(func=ast.Name(id=kind)) if kind in KINDS:
                return call(kind, node)
            case ast.Name() | ast.Constant(value=str()):
                raise QuadROMError(
                    f"The model has no result {name!r}. {choices(name, results)} For a number "
                    f"from a field, write one such as mean({model.field_names[0]})."
                )
        raise _NoFormula

    try:
        quantity = None if len(source) > _LONGEST else term(ast.parse(source, mode="eval").body)
    except QuadROMError:
        raise
    except (_NoFormula, SyntaxError, TypeError, ValueError, ArithmeticError, RecursionError):
        quantity = None
    if not isinstance(quantity, Quantity):
        raise QuadROMError(
            f"{text[:80]!r} is no quantity. Give a result's name, or a formula such as "
            f"force(p, wall).x / mean(U).x, of: {', '.join(KINDS)}."
        )
    return quantity
