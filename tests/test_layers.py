"""Imports go one way, as docs/architecture.md says; in the kernels too."""

import ast
import re
from collections import defaultdict
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parent.parent / "sage_fglm"
SOURCES = PACKAGE / "kernels" / "src"
WITHOUT_SAGE = ["kernels", "runtime", "syndromes", "quantum"]
# Each imports only from those before it.
LAYERS = [
    *WITHOUT_SAGE,
    *["compat", "pattern", "linalg", "bases", "sources", "algebra", "results"],
    *["codes", "graphs", "monoids", "ideals", "solving", "stored", "__init__"],
]
MODULES = {
    ".".join(file.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        file.read_text()
    )
    for file in [*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.pyi")]
}


def layer_of(module):
    return module.split(".")[0]


def imported_names(module):
    """The dotted names that a module imports anywhere, inside functions too."""
    for node in ast.walk(MODULES[module]):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), f"{module} has a relative import"
            start = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            yield from (start + alias.name for alias in node.names)
        elif isinstance(node, ast.Call) and re.search("import_*(module)?$", ast.unparse(node.func)):
            yield from (a.value for a in node.args[:1] if isinstance(a, ast.Constant))


def imported_modules(module):
    """Which of our modules those names are, or lie in."""
    for name in imported_names(module):
        if name.startswith("sage_fglm."):
            name = name.removeprefix("sage_fglm.")
            yield name if name in MODULES else name.rpartition(".")[0] or "__init__"


def test_each_module_has_a_layer():
    assert set(map(layer_of, MODULES)) == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_from_below(layer):
    allowed = LAYERS[: LAYERS.index(layer) + 1]
    modules = [module for module in MODULES if layer_of(module) == layer]
    pairs = {(module, used) for module in modules for used in imported_modules(module)}
    assert sorted(pair for pair in pairs if layer_of(pair[1]) not in allowed) == []


def test_no_files_import_each_other():
    graph = {module: set(imported_modules(module)) - {module} for module in MODULES}
    assert set(TopologicalSorter(graph).static_order()) == set(MODULES)


@pytest.mark.parametrize("layer", WITHOUT_SAGE)
def test_the_lowest_layers_need_no_sage(layer):
    modules = [module for module in MODULES if layer_of(module) == layer]
    assert [m for m in modules if "sage" in map(layer_of, imported_names(m))] == []


def classes():
    for module, tree in MODULES.items():
        yield from ((module, node) for node in tree.body if isinstance(node, ast.ClassDef))


def meanings(module):
    """Each public class, function and type alias, with its home or the type that it stands for."""
    # A kernel's function may have the name of its wrapper.
    named = ast.ClassDef if layer_of(module) == "kernels" else ast.ClassDef | ast.FunctionDef
    for node in MODULES[module].body:
        if isinstance(node, named) and not node.name.startswith("_"):
            yield node.name, module
        elif alias := re.match(r"([A-Z][a-z]\w*)(: TypeAlias)? = (.*)", ast.unparse(node)):
            yield alias[1], alias[3]


def test_a_name_means_one_thing():
    found = defaultdict(set)
    for module in MODULES:
        for name, meaning in meanings(module) if layer_of(module) != "stored" else ():
            found[name].add(meaning)
    assert {name: several for name, several in found.items() if len(several) > 1} == {}


def test_no_class_is_changed_from_outside_its_file():
    changed = []
    for module, tree in MODULES.items():
        foreign = {node.name for home, node in classes() if home != module}
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
                changed += [(module, name) for name in foreign & {ast.unparse(node.value)}]
            elif isinstance(node, ast.Call) and ast.unparse(node.func) == "setattr":
                changed += [(module, name) for name in foreign & {ast.unparse(node.args[0])}]
    assert changed == []


def test_no_method_hides_the_type_of_its_object():
    assert [module for module, tree in MODULES.items() if "self: Any" in ast.unparse(tree)] == []


def test_only_compat_touches_private_names_that_are_not_ours():
    defined, used = set(), {}
    for name, tree in MODULES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                defined.add(node.name)
            elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                defined.add(node.id)
            elif isinstance(node, ast.Attribute) and layer_of(name) != "compat":
                used.setdefault(node.attr, name)
                if isinstance(node.ctx, ast.Store) and getattr(node.value, "id", "") == "self":
                    defined.add(node.attr)
    # Names such as _latex_ are Sage's public hooks, and these three are public in Python.
    private = {a for a in used if a.startswith("_") and not a.endswith("_")}
    assert {a: used[a] for a in private - defined - {"_replace", "_asdict", "_exit"}} == {}


INCLUDES = {
    str(file.relative_to(SOURCES)): re.findall(r'#include ["<](.*)[">]', file.read_text())
    for file in SOURCES.rglob("*.[ch]pp")
}


@pytest.mark.parametrize("name", [name for name in INCLUDES if not name.startswith("bindings/")])
def test_only_the_bindings_see_python(name):
    folders = {included.split("/")[0] for included in INCLUDES[name] if "/" in included}
    assert not folders & {"bindings", "pybind11"}
    assert "py::" not in (SOURCES / name).read_text()


def test_the_kernels_includes_form_no_circle():
    assert set(TopologicalSorter(INCLUDES).static_order()) >= set(INCLUDES)
    folders = defaultdict(set)
    for name, included in INCLUDES.items():
        own = name.split("/")[0]
        folders[own] |= {other.split("/")[0] for other in included} - {own}
    assert set(TopologicalSorter(folders).static_order()) >= set(folders)
