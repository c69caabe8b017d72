"""Holds the exact solvers, the simulator and the reference simulator to each other, on models that mix all the keys.

For a campaign, run `AVAILOPT_MIXTURES=2000 pytest -s tests/reference/test_mixtures.py`. It ends with its counts.
"""

import math
import os
from collections import Counter
from itertools import combinations
from typing import NamedTuple

import pytest
from base_plants import Slots

from availopt.models import features, limits, metrics
from availopt.models.distributions import WRITTEN
from availopt.models.request import Request
from availopt.models.solve import solve
from availopt.studies import load
from reference.all_keys import HORIZON, mixture
from reference.estimates import long_run, over_horizon

SEEDS = range(int(os.environ.get("AVAILOPT_MIXTURES", 40)))
#: A gap of so many standard errors is looked at again, with other random numbers and this many times the effort.
DOUBTFUL, AGAIN = 3.5, 16
HISTORIES, LENGTH, EVENTS = 60, 2000, 100_000
#: These say that a simulated long run cannot be trusted to its error.
UNSURE = {"not_settled", "few_stops"}
#: The relative errors that the exact methods promise, where they are above that of a chain.
ACCURACIES = {"renewal_equations": 1e-4, "markov_renewal": 1e-4, "periodic": 1e-4}


class Figure(NamedTuple):
    """`error` is a standard error, and `bound` is on a numerical one."""

    value: float
    error: float = 0.0
    bound: float = 1e-9

    def agrees_with(self, other):
        allowed = DOUBTFUL * math.hypot(self.error, other.error) + self.bound + other.bound
        return self.value == pytest.approx(other.value, abs=allowed + 1e-6 * abs(other.value))


def binding_of(mixed):
    return load({"model": mixed.model, "time_unit": mixed.time_unit}).source.bind({}, None)


def figures_from(binding, request, horizon=HORIZON):
    """The product's figures, and its notes on them."""
    slots = Slots(binding.numbers({}, 1)[0])
    end = slots(horizon)
    solved = solve(binding.model, slots.numbers, request, end)
    notes, figures = solved.notes.get(0, {}), {}
    assert "no exact method applies" in notes.get("failure", "no exact method applies")
    for name, (value,) in solved.metrics.items():
        if name in solved.errors:
            figures[name] = Figure(value, solved.errors[name][0])
        elif not math.isnan(value):
            accuracy = ACCURACIES.get(notes.get("methods", {}).get(name), 1e-8)
            figures[name] = Figure(value, bound=accuracy * max(value, 0.2))
    return {name: it for name, it in figures.items() if math.isfinite(it.value + it.error)}, notes


def solved_exactly(binding):
    """The figures of the horizon and of the long run, as far as there are any."""
    for horizon, names in ((HORIZON, metrics.HORIZON), (0.0, ())):
        figures, notes = figures_from(binding, Request("exact", detail=True), horizon)
        if "failure" not in notes:
            return {name: figures[name] for name in figures.keys() & {*names, *metrics.LONG_RUN, metrics.LIFE_CYCLE}}
    return {}


def simulated(binding, names, effort, **keys):
    """Without those that are said to be unsure."""
    size = {"precision": 0.02 / math.sqrt(effort), "max_events": EVENTS * effort}
    figures, notes = figures_from(binding, Request("simulate", frozenset(names), seed=effort, **size, **keys))
    unsure = {name for it in notes.get("warnings", ()) if it["code"] in UNSURE for name in it["of"]}
    return {name: figures[name] for name in figures.keys() & names if name not in unsure.intersection(metrics.LONG_RUN)}


def referred_horizon(mixed, effort):
    """An outcome that none of the histories met leaves no trace in their spread, so one more is allowed for."""
    if not mixed.by_chance:
        found = over_horizon(mixed.model, HORIZON, 2, mttf=False, time_unit=mixed.time_unit)
        return {name: Figure(value) for name, (value, _) in found.items()}
    histories = HISTORIES * effort
    found = over_horizon(mixed.model, HORIZON, histories, effort, mttf=False, time_unit=mixed.time_unit)
    return {name: Figure(value, math.hypot(error, max(value, 1) / histories)) for name, (value, error) in found.items()}


def referred_long_run(mixed, effort):
    """Likewise one more outage, of 5 units of time."""
    length = LENGTH * effort
    found = long_run(mixed.model, length, effort, time_unit=mixed.time_unit)
    return {name: Figure(value, math.hypot(error, 5 / length)) for name, (value, error) in found.items()}


def figures_of(mixed, binding, exact, effort):
    """By each method. The long run is slow to simulate, so it is taken only where it is exact."""
    reference = referred_horizon(mixed, effort)
    found = simulated(binding, reference.keys(), effort, rough=not mixed.by_chance)
    assert found.keys() == reference.keys()
    if others := exact.keys() - found.keys():
        found |= simulated(binding, others, effort)
    if "unavailability" in found:
        reference |= referred_long_run(mixed, effort)
    return {"exact": exact, "simulator": found, "reference": reference}


def pairs_in(figures):
    """The two figures of each metric that two methods give."""
    return {
        (one, other, name): (figures[one][name], figures[other][name])
        for one, other in combinations(figures, 2)
        for name in figures[one].keys() & figures[other].keys()
    }


def apart(pairs):
    return {key: (one, other) for key, (one, other) in pairs.items() if not one.agrees_with(other)}


@pytest.fixture(scope="module")
def counts():
    found = Counter()
    yield found
    print("", *(f"{count:7,} {what}" for what, count in sorted(found.items())), sep="\n")


@pytest.mark.parametrize("seed", SEEDS)
def test_the_methods_agree(seed, counts, monkeypatch):
    for name in ("CHAIN_STATES", "DATED_STATES"):  # a larger chain shows nothing more, and takes long
        monkeypatch.setattr(limits, name, 5000)
    mixed = mixture(seed)
    binding = binding_of(mixed)
    exact = solved_exactly(binding)
    pairs = pairs_in(figures_of(mixed, binding, exact, 1))
    counts.update({"models": 1, "models without chance": not mixed.by_chance, "models solved exactly": bool(exact)})
    counts.update(f"figures, {one} against {other}" for one, other, _ in pairs)
    if doubted := apart(pairs):
        counts["models looked at again"] += 1
        again = apart(pairs_in(figures_of(mixed, binding, exact, AGAIN)))
        assert {key: again[key] for key in doubted.keys() & again.keys()} == {}


def test_every_feature_and_distribution_occurs():
    missing = {it for it in vars(features).values() if isinstance(it, features.Feature)}
    unwritten = set(WRITTEN)
    for mixed in map(mixture, range(60)):
        model = binding_of(mixed).model
        missing -= model.survey.features.keys() | model.form.survey.features.keys()
        unwritten -= {name for name in unwritten if f"'{name}'" in str(mixed.model)}
    assert (missing, unwritten) == (set(), set())
