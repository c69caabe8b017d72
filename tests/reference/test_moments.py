"""What happens within one moment, in plants that leave nothing to chance. Both simulators must give the same totals."""

import pytest

from reference.agreement import assert_agrees, evaluate
from reference.estimates import over_horizon
from reference.rules import ONE_CREW, SPARED, common, due, hidden, machine, plant, shut, unit

FIXED = {"fix": {"takes": 2, "cost": 10}, "service": {"takes": 1, "cost": 4}}
RENEWING = FIXED | {"big": {"takes": 3, "cost": 20, "renews": "all"}}
STURDY = {"life": 99}
DUD = STURDY | {"start_failure": 1}
WATCHED = {"every": 1, "takes": 8, "online": True, "coverage": 0}


def part(life=99, **keys):
    return unit(life, repairs=FIXED, **keys)


def watched(**keys):
    """Its failure is untestable, and it is nearly always under an online inspection."""
    return hidden(3, WATCHED, repairs=FIXED, **keys)


MOMENTS = {
    "a common failure's repair covers a mode before it takes a chance": plant(
        machine(STURDY | {"corrective": "big"}, STURDY | {"opportunistic": "service"}, RENEWING), **common("a", shock=7)
    ),
    "opportunistic work pauses a common shock's clock": plant(
        part(opportunistic="service"), part(4), while_down={"wear": True}, **common("a", shock=7.3)
    ),
    "failures to start queue in the order in which they come": plant(
        part(start_failure=1),
        part(start_failure=1, corrective="service"),
        structure=SPARED | {"rotate": 7},
        crews=ONE_CREW,
    ),
    "no mode is tried once another has failed to start": plant(
        part(7), machine(DUD, DUD, FIXED), part(), structure={"standby": ["a", {"parallel": ["b", "c"]}]}
    ),
    "no mode is tried under the component's opportunistic work": plant(
        part(7), machine(DUD, STURDY, FIXED, opportunistic="service"), structure={"series": [SPARED, "a"]}
    ),
    "a shutdown's work calls no spare": plant(part(), part(start_failure=1), structure=SPARED, **shut({"a": "fix"})),
    "an untestable failure keeps its dates in an online inspection": plant(watched(**due(every=13))),
    "an untestable failure ages in an online inspection": plant(watched(**due(age=13))),
    "every mode ages by the calendar while one has an untestable failure": plant(
        machine({"life": 3, "hidden": True, "inspection": {"every": 5, "coverage": 0}}, STURDY | due(age=13), FIXED)
    ),
    "a shutdown's work in vain leaves the stage last known": plant(
        unit(
            stages={"good": {"wear": 6.5}, "worn": {"inspection": {"every": 8, "then": "fix"}}},
            inspection={"every": 6},
            repairs={"fix": {"takes": 3, "cost": 10}, "service": {"succeeds": 0}},
        ),
        **shut({"a": "service"}, every=8, takes=0),
    ),
    "a mode that is mended under its own repair stays so, though a shutdown's work is in vain": plant(
        machine(
            {"life": 5, "corrective": "slow"},
            STURDY | due(every=20, first=6),
            {"slow": {"takes": 9}, "service": {"takes": 1, "renews": "all"}, "fix": {"succeeds": 0}},
        ),
        **shut({"a": "fix"}),
    ),
    "a date that adds nothing to deferred work restarts no clock": plant(
        part(7, **due(every=5, defer=True)), clocks="restart"
    ),
    "an inspection on a date restarts the clocks, though it takes no time": plant(
        part(7, inspection={"every": 5, "schedule": "calendar"}), clocks="restart"
    ),
    "an age that adds nothing to deferred work restarts no clock": plant(
        part(7, **due(age=5, defer=True)), clocks="restart"
    ),
    "a repair in vain restarts the interval of a mode that it found under opportunistic work": plant(
        machine(
            STURDY | {"inspection": {"every": 4, "cost": 1}, "opportunistic": "slow"},
            STURDY | {"preventive": {"every": 50, "first": 7, "do": "vain"}},
            {"slow": {"takes": 9}, "vain": {"takes": 3, "renews": ["x"], "succeeds": 0}},
        ),
        part(**due(every=50, first=6.5)),
        structure={"parallel": [{"series": ["a", "b"]}, "b"]},
    ),
    "work that waits running begins in a network that is down": plant(
        unit(99, repairs={"service": {"takes": 5, "delay": 2, "waits": "running"}}, **due(every=20, first=4)),
        part(5),
        structure={"network": {"in": ["a"], "a": ["b"], "b": ["out"]}},
        while_down={"repairs": "cause"},
    ),
    "a hidden part that stays failed is inspected even if its failure has shown": plant(
        {"life": 9, "hidden": True, "diagnostic_coverage": 1, "inspection": {"every": 4, "cost": 1}}
    ),
    "a copy in a network is no cause while another works": plant(
        part(count=2, **due(age=4)),
        part(5.5),
        structure={"network": {"in": ["a"], "a": ["b"], "b": ["out"]}},
        while_down={"repairs": "cause"},
        crews=ONE_CREW,
    ),
}


@pytest.mark.parametrize("rule", MOMENTS)
def test_the_moment_follows_the_rule(rule):
    row = evaluate(MOMENTS[rule], horizon=41.3, method="simulate", precision=0.1, max_events=2e4)
    assert_agrees(row | {"errors": {}}, over_horizon(MOMENTS[rule], 41.3, 2, mttf=False))
