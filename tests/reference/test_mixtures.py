"""Holds the exact solvers, the simulator and the reference simulator to each other, on models that mix all the keys.

For a campaign, run `AVAILOPT_MIXTURES=2000 pytest -s tests/reference/test_mixtures.py`. It ends with its counts.
"""

import math
import os
from collections import Counter
from itertools import combinations
from typing import NamedTuple

import pytest

from availopt.models import features, limits
from availopt.models.distributions import WRITTEN
from availopt.studies import InputError, load, run
from reference.all_keys import HORIZON, mixture
from reference.estimates import long_run, over_horizon

SEEDS = range(int(os.environ.get("AVAILOPT_MIXTURES", 60)))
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


def study_of(mixed, **keys):
    study = {"kind": "evaluate", "spread": False} | keys
    return run({"model": mixed.model, "time_unit": mixed.time_unit, "studies": {"it": study}})["it"]


def solved(mixed):
    """The exact figures of the horizon and of the long run, as far as there are any."""
    for horizon in (HORIZON, "never"):
        try:
            row = study_of(mixed, method="exact", horizon=horizon).rows[0]
        except InputError as error:
            assert "no exact method applies" in str(error)
            continue
        values = {name: row["metrics"][name] for name in row["methods"].keys() & row["metrics"].keys()}
        accuracies = {name: ACCURACIES.get(row["methods"][name], 1e-8) for name in values}
        return {name: Figure(value, bound=accuracies[name] * max(value, 0.2)) for name, value in values.items()}
    return {}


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


def figures_of(mixed, exact, effort):
    """By each method. The reference is slow, so it takes the long run only where that is exact."""
    keys = {"horizon": HORIZON, "seed": effort, "precision": 0.02 / math.sqrt(effort), "max_events": EVENTS * effort}
    study = study_of(mixed, method="simulate", **keys)
    row, reference = study.rows[0], referred_horizon(mixed, effort)
    simulated = {name: Figure(row["metrics"][name], row["errors"][name] * mixed.by_chance) for name in reference}
    if exact and UNSURE.isdisjoint(warning["code"] for warning in study.warnings):
        reference |= referred_long_run(mixed, effort)
        others = (exact.keys() | reference.keys()) - simulated.keys()
        simulated |= {name: Figure(row["metrics"][name], row["errors"][name]) for name in others & row["errors"].keys()}
    return {"exact": exact, "simulator": simulated, "reference": reference}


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
    exact = solved(mixed)
    pairs = pairs_in(figures_of(mixed, exact, 1))
    counts.update({"models": 1, "models without chance": not mixed.by_chance, "models solved exactly": bool(exact)})
    counts.update(f"figures, {one} against {other}" for one, other, _ in pairs)
    if doubted := apart(pairs):
        counts["models looked at again"] += 1
        again = apart(pairs_in(figures_of(mixed, exact, AGAIN)))
        assert {key: again[key] for key in doubted.keys() & again.keys()} == {}


def test_every_feature_and_distribution_occurs():
    missing = {it for it in vars(features).values() if isinstance(it, features.Feature)}
    unwritten = set(WRITTEN)
    for mixed in map(mixture, range(60)):
        model = load({"model": mixed.model, "time_unit": mixed.time_unit}).source.bind({}, None).model
        missing -= model.survey.features.keys() | model.form.survey.features.keys()
        unwritten -= {name for name in unwritten if f"'{name}'" in str(mixed.model)}
    assert (missing, unwritten) == (set(), set())
