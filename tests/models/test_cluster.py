"""The workstation cluster of the Quantitative Verification Benchmark Set (ctmc/cluster), written as states.

Two groups of workstations each have a switch, and a backbone joins them. One repairer takes up any failed item.
The cluster is up, or gives "premium" service, while a whole group's number of workstations can reach each other.
"""

import numpy as np
import pytest
from plants import solve
from scipy import sparse
from scipy.sparse.linalg import spsolve

#: For the left and right workstations, the backbone, and the left and right switches.
FAILS = (1 / 500, 1 / 500, 1 / 5000, 1 / 4000, 1 / 4000)
MENDS = (2, 2, 0.125, 0.25, 0.25)
TAKES_UP = 10


def moves(state, full):
    """A state is how many of each item work, and which is under repair."""
    working, job = state

    def changed(item, step):
        return tuple(count + step * (place == item) for place, count in enumerate(working))

    for item, count in enumerate(working):
        if count:
            yield (changed(item, -1), job), count * FAILS[item]
        if job is None and count < full[item]:
            yield (working, item), TAKES_UP
    if job is not None:
        yield (changed(job, 1), None), MENDS[job]


def premium(working, size):
    left, right, backbone, left_switch, right_switch = working
    joined = backbone * left_switch * right_switch
    return max(left * left_switch, right * right_switch, (left + right) * joined) >= size


def cluster(size):
    """Whether each state is up, and each transition's source, target and rate."""
    full = (size, size, 1, 1, 1)
    states, places, transitions = [(full, None)], {(full, None): 0}, []
    for state in states:
        for target, rate in moves(state, full):
            if target not in places:
                places[target] = len(states)
                states.append(target)
            transitions.append((places[state], places[target], rate))
    return [premium(working, size) for working, _ in states], transitions


def unavailability(ups, transitions):
    model = {
        "states": {f"s{place}": {"up": up} for place, up in enumerate(ups)},
        "transitions": [
            {"from": f"s{source}", "to": f"s{target}", "after": {"exponential": {"rate": rate}}}
            for source, target, rate in transitions
        ],
    }
    return solve(model)["metrics"]["unavailability"]


@pytest.mark.parametrize(("size", "states", "published"), [(2, 276, 0.9999615335623628), (4, 820, 0.9999212408513793)])
def test_the_sets_exact_results(size, states, published):
    ups, transitions = cluster(size)
    assert len(ups) == states
    assert unavailability(ups, transitions) == pytest.approx(1 - published, rel=1e-9)


@pytest.mark.thorough
def test_ten_thousand_states_against_sparse_lu():
    ups, transitions = cluster(16)
    assert (len(ups), len(transitions)) == (10_132, 48_160)
    sources, targets, rates = zip(*transitions, strict=True)
    flows = sparse.csc_array((rates, (targets, sources)))
    balance = sparse.csc_array(flows - sparse.diags_array(flows.sum(axis=0)))
    weights = np.append(1, spsolve(balance[1:, 1:], -balance[1:, [0]].toarray()))
    assert unavailability(ups, transitions) == pytest.approx(weights @ np.logical_not(ups) / weights.sum(), rel=1e-8)
