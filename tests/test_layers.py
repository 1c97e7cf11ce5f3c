"""Imports point the way that each package's docstring says."""

import ast
import re
from importlib.util import resolve_name
from pathlib import Path

import networkx as nx
import pytest

import qiskit_tmp_routing

TOP = qiskit_tmp_routing.__name__
ROOT = Path(qiskit_tmp_routing.__file__).parent
TREES = {
    path.relative_to(ROOT).with_suffix("").parts: ast.parse(path.read_text("utf-8"))
    for path in sorted(ROOT.rglob("*.py"))
    if path != ROOT / "__init__.py"
}
PACKAGES = [module[:-1] for module in TREES if module[-1] == "__init__"]
LOOSE = {"api", "paper"}  # The public functions. They stand between the solvers and Qiskit's side.


def imported_by(module):
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.Import):
            yield from (tuple(alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            name = "." * node.level + (node.module or "")
            home = resolve_name(name, ".".join((TOP, *module[:-1])))
            yield from ((*home.split("."), alias.name) for alias in node.names)


def crossings():
    """Each import of ours: the package that holds both ends, and the way from there to each."""
    for module in TREES:
        for top, *target in imported_by(module):
            if top == TOP:
                depth = next((k for k, it in enumerate(module) if target[k : k + 1] != [it]), 0)
                yield module[:depth], module[depth:], target[depth:]


def may_import(package):
    """The words after "Imports" in a package's docstring, and what they take from its parent."""
    _, found, text = ast.get_docstring(TREES[(*package, "__init__")]).partition("Imports")
    assert found, f"the docstring of {package} does not say what it imports"
    words, parent = re.findall(r"\w+", text.lower()), package[:-1]
    siblings = bool(parent) and {"modules", parent[-1]} <= set(words)
    if siblings:
        words += [module[-1] for module in TREES if module[:-1] == parent]
    if siblings or "all below" in " ".join(words):
        words += may_import(parent)
    return set(words)


@pytest.mark.parametrize("package", PACKAGES, ids=".".join)
def test_a_package_imports_only_what_its_docstring_names(package):
    allowed = may_import(package)
    unnamed = {
        (".".join((*shared, *source)), target[0])
        for shared, source, target in crossings()
        if len(shared) < len(package) and (*shared, *source)[: len(package)] == package
        if target[0] not in allowed and "any" not in allowed
    }
    assert not unnamed


def test_the_parts_of_each_package_form_no_cycle():
    imports = nx.DiGraph(
        ((*shared, source[0]), (*shared, target[0])) for shared, source, target in crossings()
    )
    assert imports.has_edge(("solving",), ("swaps",))
    assert list(nx.simple_cycles(imports)) == []


def test_only_the_transpiler_and_the_command_import_qiskit():
    imports = nx.DiGraph(
        (module[0], name[1] if name[0] == TOP else name[0])
        for module in TREES
        for name in imported_by(module)
    )
    assert nx.ancestors(imports, "qiskit") == {"transpiler", "cli"}
    assert {module[0] for module in TREES if len(module) == 1} == LOOSE


def test_only_results_looks_inside_a_result():
    reaching = {
        module[0]
        for module, tree in TREES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute) and node.attr == "_solved"
    }
    assert reaching == {"results"}
