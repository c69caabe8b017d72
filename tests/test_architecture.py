"""Imports run one way, and the public API is the one that the docs list."""

import ast
import re

import pytest
from plants import ROOT

from availopt import optim, studies

MAY_IMPORT = {"cli": {"studies"}, "studies": {"optim", "models"}, "optim": set(), "models": set()}


def imported_packages(path):
    """The top-level folders that a file imports from when it runs."""
    tree, package = ast.parse(path.read_text(encoding="utf-8")), path.relative_to(ROOT).parts[:-1]
    typing_only = [node for node in tree.body if isinstance(node, ast.If) and "TYPE_CHECKING" in ast.dump(node.test)]
    for node in (node for top in tree.body if top not in typing_only for node in ast.walk(top)):
        if isinstance(node, ast.ImportFrom) and node.level:
            yield (*package[: len(package) + 1 - node.level], *(node.module or node.names[0].name).split("."))[0]
        elif isinstance(node, ast.Import | ast.ImportFrom):
            assert "availopt" not in ast.unparse(node), f"{path} must use relative imports"


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_run_one_way(package):
    found = {name for path in (ROOT / package).rglob("*.py") for name in imported_packages(path)}
    assert found - {package} == MAY_IMPORT[package]


@pytest.mark.parametrize("module", [studies, optim])
def test_the_docs_list_the_public_names(module):
    section = (
        (ROOT / "docs" / "python.md").read_text(encoding="utf-8").split(f"## `{module.__name__}`")[1].split("\n## ")[0]
    )
    listed = [name for cell in re.findall(r"(?m)^\| (`.*?) \|", section) for name in re.findall(r"`(\w+)", cell)]
    assert sorted(listed) == sorted(module.__all__) and all(getattr(module, name) for name in listed)
