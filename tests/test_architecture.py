"""Modules stand on floors and import only downward."""

import ast
import re
from graphlib import TopologicalSorter

import pytest
from plants import ROOT

#: Lowest first. A module stands on the floor of the longest name that covers it.
FLOORS = [
    "models.limit_table models.limits",
    "models.numbers models.errors models.doubts models.compiled models.compiler models.methods",
    "models.distributions models.periods",
    "models.features models.values models.laws models.ranks",
    "models.fitting",
    "models.declarations",
    "models.causes models.degradation",
    "models.components models.blocks models.sharing models.plant models.diagram models.model",
    "models",
    "models.solvers models.simulation",
    "models.exact models.pfd models.solve models.workload",
    "models.decisions",
    "models.observed",
    "optim",
    "studies.errors studies.units studies.terminal studies.code_pages studies.decoding studies.memory",
    "studies.fence studies.examples studies.limits",
    "studies.integrity studies.phrases studies.metric_names studies.wording studies.waiting",
    "studies.records",
    "studies.reading",
    "studies.description",
    "studies.results",
    "studies.evaluation",
    "studies.analysis",
    "studies.search studies.sensitivity studies.rules",
    "studies.optimum studies.plans",
    "studies.kinds",
    "studies.report",
    "studies.catalogue",
    "studies.running",
    "studies",
    "app",
    "app.pages",
    "app.server",
    "cli",
]
MAY_IMPORT = {
    "cli": {"app", "studies", "models"},
    "app": {"studies", "models"},
    "studies": {"optim", "models"},
    "optim": set(),
    "models": set(),
}
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in MAY_IMPORT
    for path in (ROOT / package).rglob("*.py")
}


def imports(module, source):
    """The project's modules that this source names: at its top, inside functions, or for type checking alone."""
    package = MODULES[module].relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = ".".join([*package[: len(package) + 1 - node.level], *filter(None, [node.module])])
            for alias in node.names:
                yield f"{base}.{alias.name}" if f"{base}.{alias.name}" in MODULES else base
        elif isinstance(node, ast.Import | ast.ImportFrom):
            assert "availopt" not in ast.unparse(node), f"{module} must use relative imports"
        elif isinstance(node, ast.Name) and node.id in ("import_module", "__import__"):
            assert module == "studies", f"{module} imports by name, which hides it from these tests"


IMPORTS = {module: set(imports(module, path.read_text(encoding="utf-8"))) for module, path in MODULES.items()}


def floor(module):
    floors = {name: height for height, names in enumerate(FLOORS) for name in names.split()}
    return floors[max((name for name in floors if f"{module}.".startswith(f"{name}.")), key=len)]


def test_no_module_imports_from_a_higher_floor():
    assert [(one, other) for one in IMPORTS for other in IMPORTS[one] if floor(other) > floor(one)] == []


def test_no_modules_import_each_other_in_a_circle():
    assert len(list(TopologicalSorter(IMPORTS).static_order())) == len(MODULES)


def test_lazy_imports_are_seen():
    source = "def late():\n    from ..report import page\nif TYPE_CHECKING:\n    from ..running.runs import run"
    assert set(imports("studies.results.rows", source)) == {"studies.report.page", "studies.running.runs"}


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_packages_import_only_what_they_may(package):
    own = [module for module in IMPORTS if module.split(".")[0] == package]
    found = {other.split(".")[0] for module in own for other in IMPORTS[module]}
    assert found - {package} == MAY_IMPORT[package]


def test_only_the_catalogue_tells_the_kinds_of_study_apart():
    asks = re.compile(r"study\.kind (==|!=|in|not in) ")
    assert [module for module, path in MODULES.items() if asks.search(path.read_text(encoding="utf-8"))] == []


def test_every_package_is_shipped():
    packages = {f"availopt.{module}" for module, path in MODULES.items() if path.name == "__init__.py"}
    listed = set(re.findall(r'(?m)^    "(availopt\.[\w.]+)",', (ROOT / "pyproject.toml").read_text(encoding="utf-8")))
    assert listed == packages | {"availopt.configs"}
