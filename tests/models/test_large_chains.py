"""Large and stiff chains, against product forms. Each is solved rightly, or gives an error."""

from functools import reduce

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plants import markov_unit, solve
from scipy import sparse

from availopt.models import limits
from availopt.models.errors import NotExact, SolverError
from availopt.models.solvers.chains import large_chains, uniformisation
from availopt.models.solvers.chains.error_bound import error_bound
from availopt.models.solvers.chains.graph import Graph
from availopt.models.solvers.chains.jumps import Jumps, scaled
from availopt.models.solvers.chains.statespace import chain_of
from availopt.studies import RunError, load

# A chain is its matrix of rates and its true stationary vector.


def birth_death(ups):
    ups = np.asarray(ups, dtype=float)
    logs = np.append(0, np.cumsum(np.log(ups)))
    chances = np.exp(logs - logs.max())
    return sparse.diags_array([ups, np.ones(len(ups))], offsets=[1, -1]), chances / chances.sum()


def queue(size, up=1.0, speed=1.0):
    rates, chances = birth_death([up] * (size - 1))
    return rates * speed, chances


def two_wells(size, up):
    return birth_death([up] * (size // 2) + [1 / up] * (size // 2))


def product(*chains):
    return reduce(lambda a, b: (sparse.kronsum(b[0], a[0]), np.kron(a[1], b[1])), chains)


def units(count):
    return product(*(queue(2, 0.02 + 0.01 * i, 1 + 0.1 * i) for i in range(count)))


def shuffles(size, ways, seed):
    """Not reversible: sums of permutations, round a ring."""
    rng = np.random.default_rng(seed)
    targets = [np.roll(np.arange(size), 1), *(rng.permutation(size) for _ in range(ways - 1))]
    rates = sum(sparse.csr_array((np.full(size, rng.uniform(1, 2)), (np.arange(size), to))) for to in targets)
    return rates, np.full(size, 1 / size)


def linked(one, other, rate):
    first, size = len(one[1]), len(one[1]) + len(other[1])
    link = sparse.csr_array(([rate, 9 * rate], ([0, first], [first, 0])), (size, size))
    chances = np.append(one[1], other[1] * one[1][0] / 9 / other[1][0])
    return sparse.block_diag([one[0], other[0]]) + link, chances / chances.sum()


def edges(rates):
    rates = sparse.coo_array(rates)
    rates.eliminate_zeros()
    return rates.shape[0], rates.row, rates.col, rates.data


def stationary(rates):
    size, source, target, weights = edges(rates)
    with np.errstate(all="ignore"):
        return Graph(size, source, target).visits(weights[:, None], np.ones((size, 1)))[0][:, 0]


CHAINS = {
    "a long queue": lambda: queue(200_000),
    "a queue that empties": lambda: queue(20_000, 0.5),
    "a queue that fills": lambda: queue(20_000, 2),
    "a queue beside units": lambda: product(queue(2600), units(3)),
    "a queue that empties beside units": lambda: product(queue(2000, 0.3), units(3)),
    "two rings": lambda: linked(shuffles(1251, 1, 0), shuffles(1251, 1, 0), 1e-15),
    "two tangles": lambda: linked(shuffles(8000, 4, 1), shuffles(8000, 4, 2), 1e-15),
    "two tangles of middle size": lambda: linked(shuffles(1000, 4, 1), shuffles(1000, 4, 2), 1e-15),
    "three speeds": lambda: product(queue(2, 0.3, 1e-7), units(11), queue(2, 0.1, 1e-15), queue(3, 0.5, 1e-40)),
    "two wells": lambda: two_wells(4000, 0.9),
    "two small wells, too deep for floating point": lambda: two_wells(1000, 0.1),
    "a cube": lambda: product(*[queue(30, 0.95)] * 3),
}


@pytest.mark.parametrize("name", CHAINS)
@pytest.mark.sampled(every=3)
def test_every_state_keeps_its_digits(name):
    rates, chances = CHAINS[name]()
    np.testing.assert_allclose(stationary(rates), chances, rtol=1e-8, atol=1e-200)


def test_cycles_solve_what_is_too_wide_for_a_band(monkeypatch):
    monkeypatch.setattr(large_chains, "_MOST_WORK", 0)
    rates, chances = linked(product(queue(60), queue(60, 1.02)), product(queue(500), units(3)), 1e-15)
    assert stationary(rates) == pytest.approx(chances, rel=1e-8)


def test_likely_states_beyond_negligible_ones_are_an_error():
    with pytest.raises(SolverError, match="did not converge"):
        stationary(two_wells(4000, 0.5)[0])


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 1000), st.floats(-40, 0), st.floats(-12, -3), st.booleans())
def test_the_bound_covers_the_error(seed, weakness, error, one_side):
    rates, chances = linked(shuffles(60, 3, seed), units(5), 10**weakness)
    jumps, leaving = Jumps.of(*edges(rates))
    noise = np.arange(92) >= 60 if one_side else np.random.default_rng(seed).uniform(-1, 1, 92)
    wrong = chances * (1 + 10**error * noise)
    assert error_bound(jumps, scaled(wrong * leaving)) >= np.abs(wrong / wrong.sum() / chances - 1).max()
    assert error_bound(jumps, scaled(chances * leaving)) < 1e-11


def slow_plant():
    """Twelve quick units in parallel, and in series with them one that is down a tenth of the time, for aeons."""
    parts = {f"u{i}": markov_unit(100 + i, 1) for i in range(12)} | {"slow": markov_unit(9e15, 1e15)}
    return {
        "components": parts,
        "structure": {"series": [{"parallel": list(parts)[:12]}, "slow"]},
        "crews": {"shop": {"order": "priority", "size": 12}},
        "while_down": {"wear": True},
    }


def test_a_plant_with_one_very_slow_unit():
    assert solve(slow_plant())["metrics"]["unavailability"] == pytest.approx(0.1, rel=1e-8)


def test_an_iteration_that_does_not_converge_is_an_error(monkeypatch):
    monkeypatch.setattr(large_chains, "_MOST_WORK", 0)
    monkeypatch.setattr(large_chains, "_MOST_CYCLES", 2)
    parts = {name: markov_unit(60, 1, count=60) for name in "ab"}
    crews = {"shop": {"order": "priority"}}
    with pytest.raises(RunError, match="did not converge"):
        solve({"components": parts, "structure": {"parallel": ["a", "b"]}, "crews": crews}, "auto")


@pytest.mark.parametrize(("link", "sink"), [(1e-15, False), (1.0, False), (1.0, True)])
def test_a_slow_exchange_is_not_taken_for_rest_over_a_horizon(link, sink, monkeypatch):
    monkeypatch.setattr(limits, "STIFF_STATES", 0)
    monkeypatch.setattr(uniformisation, "_MOST_WORK", 5e7)
    rates, chances = product(queue(2, 1 / 9, link), units(8))
    size, source, target, weights = edges(rates)
    start, first_half = np.tile(units(8)[1], 2) / 2, np.arange(size) < size // 2
    if sink:  # every state is lost at the same slow rate
        source, target = np.append(source + 1, np.arange(size) + 1), np.append(target + 1, np.zeros(size, int))
        weights, start, first_half = np.append(weights, [1e-17] * size), np.append(0, start), np.append(0, first_half)
    arguments = (source, target, weights[:, None], start[:, None], 1.0 * first_half[:, None, None], np.array([1e17]))
    if link < 1:
        with pytest.raises(NotExact, match="too stiff"):
            uniformisation.propagate(*arguments, sink=sink)
    else:
        expected = chances[:256].sum() * np.exp(-sink)
        assert uniformisation.propagate(*arguments, sink=sink)[0].item() == pytest.approx(expected, rel=1e-8)


def test_a_walk_that_outgrows_its_arrays_finds_each_state_once():
    units = {f"u{i}": markov_unit(100 + i, 5) for i in range(15)}
    model = {"components": units, "crews": {"shop": {"order": "priority"}}, "while_down": {"wear": True}}
    binding = load({"model": model}).source.bind({}, None)
    assert len(chain_of(binding.model.form, binding.numbers({}, 1)[0]).up) == 2**15
