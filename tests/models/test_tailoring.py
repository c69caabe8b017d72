"""The general and the tailored code of each large kernel leave the same bits, on plants that mix many keys.

For a campaign, run `AVAILOPT_TAILORED=20 pytest tests/models/test_tailoring.py`, which takes 20 plants for each kernel.
"""

import os
from itertools import count
from random import Random

import numpy as np
import pytest
from base_plants import Slots
from reference.all_keys import HORIZON, AllKeys

from availopt.models.compiler.arguments import Arguments
from availopt.models.compiler.facts import Facts
from availopt.models.compiler.kernel import Kernel
from availopt.models.request import Request
from availopt.models.simulation import branching, kernel
from availopt.models.simulation.sampler import Sampler
from availopt.models.solve import solve
from availopt.models.solvers.chains import reachability, walking
from availopt.studies import load

PLANTS = int(os.environ.get("AVAILOPT_TAILORED", 1))
#: The method that calls each kernel, and how many pilot runs it makes first.
CALLERS = {
    kernel.run_blocks: ("simulate", 1),
    branching.branch_blocks: ("simulate", 3),
    reachability.explore: ("exact", 0),
}


class Caught(BaseException):
    """With a kernel and the arguments that it was about to run on."""


def first_call(function, seed, patch):
    """After the pilot runs. None if this plant does without the kernel."""
    method, pilots = CALLERS[function]
    calls = count()

    def catch(self, *given):
        if self._function is function and next(calls) == pilots:
            raise Caught(self, given)
        return generally(self, given)

    patch.setattr(Kernel, "__call__", catch)
    patch.setattr(walking, "_SMALL", 0)
    patch.setattr(Sampler, "_is_needed", lambda *_: function is branching.branch_blocks)
    model = AllKeys(Random(seed), markov=method == "exact", density=(1, 0.4)[seed % 2]).model()
    binding = load({"model": model, "time_unit": "d"}).source.bind({}, None)
    slots = Slots(binding.numbers({}, 1)[0])
    horizon = slots(HORIZON * (seed % 3 > 0))
    request = Request(method, detail=True, precision=0.1, max_events=300_000, threads=1)
    try:
        solve(binding.model, slots.numbers, request, horizon)
    except Caught as caught:
        return caught.args
    return None


def generally(compiled, given):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Facts, "of", lambda _: Facts())
        return compiled.at_length(*given)


def arrays_in(thing):
    if isinstance(thing, tuple):
        return [array for item in thing for array in arrays_in(item)]
    return [thing] if isinstance(thing, np.ndarray) else []


@pytest.mark.parametrize("plant", range(PLANTS))
@pytest.mark.parametrize("function", CALLERS, ids=lambda function: function.__name__)
@pytest.mark.sampled(every=3)
def test_tailoring_changes_no_bit(function, plant, monkeypatch):
    monkeypatch.setattr("availopt.models.compiler.kernel.NotCompilable", ())  # so that no general text stands in
    seeds = range(31 * plant, 31 * (plant + 1))
    compiled, given = next(filter(None, (first_call(function, seed, monkeypatch) for seed in seeds)))
    assert Facts.of(Arguments(given)).uniform
    arrays = arrays_in(given)
    before = [array.copy() for array in arrays]

    def outcome(run):
        for array, content in zip(arrays, before, strict=True):
            array[...] = content
        return run(), [array.tobytes() for array in arrays]

    general = outcome(lambda: generally(compiled, given))
    assert outcome(lambda: compiled.at_length(*given)) == general
