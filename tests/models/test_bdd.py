"""Decision diagrams, against a listing of all states."""

import numpy as np
import pytest
from structures import BRIDGE, bound, flow_of, grid, names_in, random_case, states

from availopt.models import limits
from availopt.models.errors import NotExact
from availopt.models.solvers.structure import frontier
from availopt.models.solvers.structure.bdd import diagram_of


def diagram_for(structure, counts=None):
    plant, numbers = bound(structure, counts or dict.fromkeys(sorted(names_in(structure)), 1))
    return diagram_of(plant.root, numbers)


@pytest.mark.parametrize("seed", range(40))
def test_a_diagram_is_up_in_just_the_states_in_which_its_structure_is(seed):
    structure, counts = random_case(seed)
    diagram, listed = diagram_for(structure, counts), states(counts)
    up = np.array([[float(state[name][copy]) for state in listed] for name, copy in diagram.units])
    expected = [flow_of(structure, state) > 0 for state in listed]
    assert diagram.chances(up, 1 - up).up.tolist() == expected


def test_tiny_chances_keep_their_digits():
    """The bridge's cuts are two pairs and two triples."""
    diagram = diagram_for(BRIDGE)
    found = diagram.chances(np.ones((5, 1)), np.full((5, 1), 1e-40))
    birnbaum = {unit.name: value for unit, value in zip(diagram.units, found.birnbaum[:, 0], strict=True)}
    assert found.down[0] == pytest.approx(2e-80, rel=1e-12, abs=0)
    assert birnbaum["a"] == pytest.approx(1e-40, rel=1e-12, abs=0)


@pytest.mark.parametrize("shape", [(4, 25), (25, 4)])
def test_a_grid_has_a_small_diagram_in_whatever_order_it_is_written(shape):
    assert max(len(diagram_for(grid(*shape, seed)).level) for seed in range(2)) < 4000


def test_long_states_give_the_same_diagram_as_those_of_a_machine_integer(monkeypatch):
    plant, _ = bound(grid(3, 4), dict.fromkeys(sorted(names_in(grid(3, 4))), 1))
    short = frontier.walk.__wrapped__(plant.root.links)
    monkeypatch.setattr(frontier, "_MACHINE_BITS", 0)
    np.testing.assert_equal(tuple(frontier.walk.__wrapped__(plant.root.links)), tuple(short))


def test_a_ring_of_shared_units_has_a_small_diagram_in_whatever_order_it_is_written():
    pairs = [{"parallel": [f"u{i}", f"u{(i + 1) % 200}"]} for i in np.random.default_rng(0).permutation(200)]
    assert len(diagram_for({"series": pairs}).level) < 1500


def test_a_network_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "NETWORK_STATES", 1000)
    with pytest.raises(NotExact, match="too interwoven"):
        diagram_for(grid(7, 9))
