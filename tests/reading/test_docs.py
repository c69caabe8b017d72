"""The pages that are made from declarations are up to date, and no declaration lacks its words."""

import re
import runpy
from types import SimpleNamespace

import pytest
from plants import ROOT

from availopt.models.limit_table import LimitTable
from availopt.models.metrics import HORIZON, LIFE_CYCLE, LONG_RUN, PFD
from availopt.studies.catalogue import QUESTIONS
from availopt.studies.reading.schema import schema

generate = SimpleNamespace(**runpy.run_path(str(ROOT / "docs" / "generate.py")))
PACKAGES = ("app", "models", "studies")


def page(name):
    return (generate.REFERENCE / name).read_text(encoding="utf-8")


def keys_in(rule):
    """Each key of a JSON Schema, with its description."""
    if isinstance(rule, dict):
        for name, inner in rule.get("properties", {}).items():
            yield name, inner.get("description", "")
        rule = [inner for word, inner in rule.items() if word != "if"]
    if isinstance(rule, list):
        for inner in rule:
            yield from keys_in(inner)


@pytest.mark.parametrize("name", generate.PAGES)
def test_no_page_is_stale(name):
    assert page(name) == generate.PAGES[name](), "Run python docs/generate.py."


def test_the_page_has_every_key_in_the_words_that_editors_show():
    text = page("keys.md")
    keys = set(keys_in(schema(QUESTIONS))) - {("contains", "Any cell that holds this text, in any case.")}
    assert len(keys) > 200
    for name, description in keys:
        meaning = description.partition(" Default: ")[0]
        assert meaning.endswith("."), f"{name} needs a sentence."
        assert re.search(rf"[`.]{re.escape(name)}` \|.*\| {re.escape(meaning)} \|", text), f"{name} needs a topic."


def test_every_module_of_limits_is_on_the_page():
    modules = {path.resolve() for package in PACKAGES for path in (ROOT / package).rglob("limits.py")}
    assert modules == {(ROOT / module.__file__).resolve() for module in generate.LIMIT_MODULES}


@pytest.mark.parametrize("module", generate.LIMIT_MODULES, ids=lambda module: module.__name__)
def test_every_limit_has_its_words_and_is_enforced(module):
    declared = [limit for it in vars(module).values() if isinstance(it, LimitTable) for limit in it.limits]
    assert all(limit.what for limit in declared)
    source = (ROOT / module.__file__).read_text(encoding="utf-8")
    assert re.findall(r"(?m)^([A-Z]\w*) = (?!_[a-z]+\()", source) == [], "Declare these through a LimitTable."
    paths = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py") if path.name != "limits.py"]
    users = [text for path in paths if "limits" in (text := path.read_text(encoding="utf-8"))]
    used = set(re.findall(r"\b[A-Z][A-Z_]+\b", "".join(users)))
    assert set(re.findall(r"(?m)^([A-Z]\w*) = ", source)) - used == set()


def test_every_metric_is_explained():
    assert [name for name in (*LONG_RUN, *HORIZON, LIFE_CYCLE, *PFD) if f"`{name}`" not in page("metrics.md")] == []
