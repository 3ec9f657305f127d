"""Imports run one way, and what ParaView loads needs only numpy and VTK."""

import ast
import graphlib
import subprocess
import sys

import pytest

from tests.support import ROOT

PACKAGE = ROOT / "quadrom_vtk"
# From the bottom up. A name may import itself, and those on earlier lines.
LAYERS = [
    {"errors", "arrays", "markup", "threads"},
    {"files", "messages", "schema", "progress"},
    {"geometry", "tables", "parallel"},
    {"transfer"},
    {"rom", "study", "readers", "morphing"},
    {"conversion"},
    {"writers", "training", "analysis"},
    {"filters"},
    {"views"},
    {"api", "launch"},
    {"jobs"},
    {"cli"},
    {"__main__"},
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}
IN_PARAVIEW = {*LAYERS[0], "files", "messages", "schema", "geometry", "transfer", "rom", "filters"}
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path}: a relative import hides its direction"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("place", sorted(LEVEL))
def test_a_layer_imports_only_what_it_may(place):
    paths = [*(PACKAGE / place).rglob("*.py"), *PACKAGE.glob(f"{place}.py")]
    assert paths
    for path in paths:
        for name in imports(path):
            top, inner, *_ = [*name.split("."), ""]
            if name == "quadrom_vtk.__version__":
                continue
            if top == "quadrom_vtk":
                # The package's own names reach every layer, so none may go through them.
                assert inner in LEVEL, f"{path} imports {name}"
                assert inner == place or LEVEL[inner] < LEVEL[place], f"{path} imports {name}"
                assert place not in IN_PARAVIEW or inner in IN_PARAVIEW, f"{path} imports {name}"
            elif place in IN_PARAVIEW and (path.name, top) != ("grid.py", "pyvista"):
                allowed = {"numpy", "vtkmodules", *sys.stdlib_module_names}
                assert top in allowed, f"{path} imports {name}"
            assert top != "torch" or place == "training", f"{path} imports torch"
            assert top != "pickle" or place == "parallel", f"{path} imports pickle"


def test_no_module_imports_itself_in_a_circle():
    """Imports inside functions, and those for types alone, count too."""

    def module_of(name):
        return name if name in MODULES else name.rpartition(".")[0]

    graph = {
        module: {module_of(n) for n in imports(path) if n != "quadrom_vtk.__version__"}
        for module, path in MODULES.items()
    }
    order = list(graphlib.TopologicalSorter(graph).static_order())
    assert order.index("quadrom_vtk.rom.model") < order.index("quadrom_vtk.rom.file.archive")


def test_every_module_has_a_layer():
    found = {
        path.relative_to(PACKAGE).parts[0].removesuffix(".py") for path in PACKAGE.rglob("*.py")
    }
    assert found - {"__init__"} == set(LEVEL)


@pytest.mark.parametrize(
    ("code", "loaded"),
    [
        ("import quadrom_vtk.cli as cli; cli.build_parser(None).format_help()", set()),
        (
            "import quadrom_vtk as qv; model = qv.load('tests/rom/file/version_1/model.qrom');"
            "[model.predict([0.3, 0.6], name) for name in model.field_names]",
            {"numpy"},
        ),
        (
            "import quadrom_vtk as qv; model = qv.load('tests/rom/file/version_3/results.qrom');"
            "model.quantity('lift / drag').bound([0.3, 0.6])",
            {"numpy"},
        ),
    ],
)
def test_heavy_libraries_load_only_when_needed(code, loaded):
    command = [sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"]
    modules = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    heavy = {"numpy", "scipy", "torch", "pyvista", "h5py", "vtkmodules", "matplotlib"}
    assert heavy & set(modules.split()) == loaded
