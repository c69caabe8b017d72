"""The public API is the one that the docs list, and calls written for the first release still work."""

import inspect
import re

import pytest
from plants import ROOT

from availopt import optim, studies

#: The first release's arguments, in their order. A later one must come after them, and be optional.
RELEASED_ARGUMENTS = {
    studies.load: "source set",
    studies.run: "source only set out verify xlsx workers scheduler",
    studies.resume: "folder workers scheduler",
    studies.open_result: "folder",
    studies.InputError: "mistakes",
    studies.Mistake: "file line place message column",
    studies.Result: "name studies about folder",
    studies.StudyFile: "name path description document source studies",
    optim.Continuous: "name low high log",
    optim.Stepped: "name values",
    optim.Categorical: "name options",
    optim.Problem: "variables evaluate objectives constraints refine",
    optim.Scores: "objectives constraints",
    optim.Options: "search seed budget time_limit patience population runs polish start",
    optim.Outcome: "search points objectives constraints feasible proven evaluations failed stopped history runs knee",
    optim.search: "problem options",
}
RELEASED_ATTRIBUTES = {
    studies.Result: "to_json figures",
    studies.StudyResult: "rows table candidates indices summary warnings proven error figures",
    studies.InputError: "result",
    studies.RunError: "result",
    optim.Problem: "noisy",
}


@pytest.mark.parametrize("module", [studies, optim])
def test_the_docs_list_the_public_names(module):
    page = (ROOT / "docs" / "reference" / "python.md").read_text(encoding="utf-8")
    section = page.split(f"## `{module.__name__}`")[1].split("\n## ")[0]
    first_cells = re.findall(r"(?m)^\| (`.*?) \|", section)
    listed = [name for cell in first_cells for name in re.findall(r"`(\w+)", cell)]
    assert sorted(listed) == sorted(module.__all__)
    assert all(getattr(module, name) for name in listed)


@pytest.mark.parametrize("called", RELEASED_ARGUMENTS, ids=lambda called: called.__name__)
def test_released_arguments_keep_their_names_and_places(called):
    released = RELEASED_ARGUMENTS[called].split()
    parameters = list(inspect.signature(called).parameters.values())
    assert [parameter.name for parameter in parameters[: len(released)]] == released
    assert all(later.default is not later.empty for later in parameters[len(released) :])


@pytest.mark.parametrize("owner", RELEASED_ATTRIBUTES, ids=lambda owner: owner.__name__)
def test_released_attributes_remain(owner):
    assert set(RELEASED_ATTRIBUTES[owner].split()) <= set(dir(owner))
