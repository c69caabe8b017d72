"""Small models, each built to show one rule of the study format. Lives are short and repairs long."""


def exp(mean):
    return {"exponential": {"mean": mean}}


def weibull(scale, shape=3):
    return {"weibull": {"shape": shape, "scale": scale}}


def uniform(low, high):
    return {"uniform": {"min": low, "max": high}}


def unit(life=None, takes=None, repairs=None, **keys):
    """A component that `fix` renews after a failure, and that also has a cheaper `service`."""
    if "stages" not in keys:
        keys["life"] = life or weibull(10)
    usual = {"fix": {"takes": takes or uniform(2, 8), "cost": 10}, "service": {"takes": uniform(1, 3), "cost": 4}}
    return {"corrective": "fix", "repairs": usual | (repairs or {}), **keys}


def staged(good=None, worn=None, **keys):
    stages = {"good": {"wear": weibull(8), **(good or {})}, "worn": {"wear": weibull(6), **(worn or {})}}
    return unit(stages=stages, **keys)


def plant(*components, **keys):
    """A model whose components are named a, b, c and so on."""
    return {"components": dict(zip("abcdef", components, strict=False)), "downtime_cost": 1, **keys}


def patch(**keys):
    return {"patch": {"to": "same", "takes": uniform(0.5, 2.5), "cost": 3, **keys}}


def inspect(**keys):
    return {"every": 3, "takes": uniform(0.5, 1.5), "cost": 2, **keys}


def machine(x, y, repairs=None, **keys):
    """A component with two modes, and the repairs of `unit`."""
    component = unit(repairs=repairs, **keys)
    del component["life"]
    return component | {"modes": {"x": x, "y": y}}


def mode(scale, **keys):
    return {"life": weibull(scale), **keys}


def due(**keys):
    return {"preventive": {"do": "service", **keys}}


def shut(work=None, **keys):
    """The keys of a model with one shutdown."""
    return {"shutdowns": {"stop": {"every": 12, "takes": 2, "cost": 5, "work": work or {}, **keys}}}


def sized(capacity, *arguments, **keys):
    return unit(*arguments, capacity=capacity, **keys)


def hidden(life=None, inspection=None, **keys):
    """A component whose failures are hidden."""
    return unit(life, hidden=True, inspection=inspect(**inspection or {}), **keys)


def common(*members, **keys):
    """The keys of a model with one common cause."""
    return {"common_causes": {"flood": {"members": list(members), **keys}}}


ACT = {"inspection": {"then": "service"}}
CHANCE = {"opportunistic": "service"}
SLOW = {"service": {"takes": uniform(2, 12), "cost": 4}}
DEAR = {"service": {"takes": 1, "cost": 100}}
RENEW_AT_15 = {"age": 15, "do": "service"}
STOPPER = unit(exp(6))
PAIR = {"parallel": ["a", "b"]}
PAIR_THEN_C = {"series": [PAIR, "c"]}
UNLIKE = (unit(weibull(4), uniform(1, 2)), unit(weibull(12), uniform(5, 15)), unit(weibull(8), uniform(2, 6)))
TWO_OF_THREE = {"parallel": ["a", "b", "c"], "need": 2}
THREE_STAGES = {
    "good": {"wear": weibull(3)},
    "fair": {"wear": weibull(3), **CHANCE},
    "poor": {"wear": weibull(9), "opportunistic": "step"},
}
TWO_STAGES = {"stages": staged()["stages"]}
BIG = {"big": {"takes": uniform(2, 8), "cost": 10, "renews": "all"}}
SPARED = {"standby": ["a", "b"]}
ONE_CREW = {"x": {"size": 1}}
ON_DATES = {"inspection": inspect(every=4, schedule="calendar", cost=20)}
STURDY = weibull(60)
FALSE_ALARM = {"inspection": {"finds": {"good": 0.6, "worn": 0.4}}}
FED_TWICE = {"parallel": [{"series": ["c", "a"]}, {"series": ["c", "b"]}]}
BRIDGE = {"in": ["a", "b"], "a": ["c", "e"], "b": ["d", "e"], "e": ["c", "d"], "c": ["out"], "d": ["out"]}

RULES = {
    # Times and choices
    "lognormal and gamma": plant(unit({"lognormal": {"mean": 8, "sd": 6}}, {"gamma": {"shape": 2, "scale": 3}})),
    "triangular": plant(unit({"triangular": {"min": 1, "mode": 2, "max": 12}}, {"lognormal": {"mu": 1, "sigma": 0.7}})),
    "a choice follows its odds": plant(unit(corrective={"fix": 0.3, "service": 0.7})),
    # Stages and repairs
    "stages follow in order": plant(staged()),
    "a shock takes the corrective repair": plant(unit(shock=exp(8))),
    "a shock takes after_shock": plant(unit(shock=exp(8), after_shock="service")),
    "a shock's clock starts with its stage": plant(staged({"shock": weibull(10)}, {"shock": weibull(5)})),
    "a repair to a stage starts it": plant(staged(repairs={"fix": {"to": "worn", "takes": 4, "cost": 3}})),
    "same keeps the age": plant(unit(weibull(7), repairs=patch(), corrective="patch", preventive=RENEW_AT_15)),
    "same keeps the stage": plant(staged(repairs=patch(), corrective={"patch": 0.7, "fix": 0.3})),
    "same after a shock keeps the wear": plant(unit(shock=exp(4), repairs=patch(), after_shock="patch")),
    "same multiplies the age": plant(unit(repairs=patch(age=0.7), corrective="patch")),
    "the age factor spares the preventive clock": plant(
        unit(weibull(5), repairs=patch(age=0.4), corrective="patch", preventive=RENEW_AT_15)
    ),
    # Preventive work
    "preventive by age": plant(unit(preventive={"age": 7, "do": "service"})),
    "preventive age counts running only": plant(unit(preventive={"age": 6, "do": "service"}), STOPPER),
    "preventive age spans stages": plant(staged(preventive={"age": 10, "do": "service"})),
    "a repair to a stage resets the preventive age": plant(
        staged(repairs={"fix": {"to": "worn", "takes": 4}}, preventive={"age": 9, "do": "service"})
    ),
    "calendar work is skipped when out": plant(unit(weibull(5), preventive={"every": 7, "do": "service"})),
    "calendar work goes on in a stop": plant(unit(preventive={"every": 7, "do": "service"}), STOPPER),
    # Inspections
    "an offline inspection halts wear": plant(unit(inspection=inspect())),
    "an inspection acts on the stage found": plant(staged(worn=ACT, inspection=inspect())),
    "the interval follows the known stage": plant(
        staged(worn={"inspection": {"every": 1, "cost": 5}}, inspection=inspect(every=5.5))
    ),
    "a repair leaves its stage known": plant(
        staged(
            worn={"inspection": {"every": 1}}, inspection=inspect(every=9), repairs={"fix": {"to": "worn", "takes": 3}}
        )
    ),
    "the inspection clock runs in a stop": plant(unit(inspection=inspect()), STOPPER),
    "an online inspection finds the stage at its start": plant(
        staged(worn=ACT, inspection=inspect(every=1, takes=uniform(3, 5), online=True))
    ),
    "a failure cancels an online inspection": plant(
        unit(weibull(6), inspection=inspect(takes=uniform(2, 4), online=True, then="service"))
    ),
    "calendar inspections are skipped under repair": plant(unit(inspection=inspect(schedule="calendar"))),
    "an inspection needs no crew": plant(unit(inspection=inspect()), unit(), structure=PAIR, crews={"x": {"size": 1}}),
    # Hidden failures
    "a hidden failure waits for an inspection": plant(unit(hidden=True, inspection=inspect(every=6))),
    "a hidden shock takes after_shock": plant(
        unit(hidden=True, shock=exp(6), after_shock="service", inspection=inspect(every=6))
    ),
    "first staggers proof tests": plant(
        unit(exp(10), 1.5, hidden=True, inspection=inspect(every=8, takes=0.5, schedule="calendar")),
        unit(exp(10), 1.5, hidden=True, inspection=inspect(every=8, takes=0.5, schedule="calendar", first=4)),
        structure=PAIR,
        while_down={"wear": True},
    ),
    # Opportunistic work
    "opportunistic work in a stop": plant(staged(worn=CHANCE), STOPPER),
    "unfinished work is dropped": plant(staged(worn=CHANCE, repairs=SLOW), STOPPER),
    "overrun waits": plant(staged(worn=CHANCE, repairs=SLOW), STOPPER, while_down={"overrun": "wait"}),
    "opportunistic work needs no crew": plant(staged(worn=CHANCE), STOPPER, crews={"x": {"size": 1}}),
    "opportunistic work chains": plant(
        unit(stages=THREE_STAGES, repairs={"step": {"to": "fair", "takes": 1, "cost": 1}}), STOPPER
    ),
    "once per stage and stop": plant(unit(**CHANCE), STOPPER),
    "min_age": plant(unit(opportunistic={"do": "service", "min_age": 5}), STOPPER),
    "min_age may be reached in a stop": plant(
        unit(opportunistic={"do": "service", "min_age": 5}), STOPPER, while_down={"wear": True}
    ),
    "opportunistic work pauses the inspection clock": plant(
        unit(**CHANCE, repairs={"service": {"takes": 50}}, inspection=inspect(cost=20)), STOPPER
    ),
    # Structure
    "series halts wear": plant(unit(), unit(weibull(6))),
    "wear goes on while down": plant(unit(), unit(weibull(6)), while_down={"wear": True}),
    "parallel with need": plant(*UNLIKE, structure=TWO_OF_THREE),
    "a down block halts its members": plant(*UNLIKE, structure={"parallel": [{"series": ["a", "b"]}, "c"]}),
    "count joins the block": plant(unit(count=3), unit(count=0), structure=PAIR | {"need": 2}),
    "standby is cold and switches back": plant(*UNLIKE[1:], structure={"standby": ["a", "b"]}),
    "standby with need": plant(*UNLIKE, structure={"standby": ["a", "b", "c"], "need": 2}),
    "a cold block is cold throughout": plant(*UNLIKE, structure={"standby": ["b", {"series": ["a", "c"]}]}),
    "a failed standby block is cold": plant(
        *UNLIKE, structure={"standby": [{"series": ["a", "c"]}, "b"]}, while_down={"wear": True}
    ),
    "a cold spare is inspected": plant(unit(), unit(inspection=inspect()), structure={"standby": ["a", "b"]}),
    # Crews
    "fifo": plant(*UNLIKE, structure=TWO_OF_THREE, crews={"x": {"size": 1}}),
    "a crew of two": plant(unit(weibull(3), count=4), structure={"parallel": ["a"]}, crews={"x": {"size": 2}}),
    "priority pre-empts and resumes": plant(
        *UNLIKE, structure=TWO_OF_THREE, crews={"x": {"size": 1, "order": "priority", "serves": ["c", "a", "b"]}}
    ),
    "the unserved never wait": plant(*UNLIKE, structure=TWO_OF_THREE, crews={"x": {"size": 1, "serves": ["b", "c"]}}),
    "only causes are repaired": plant(
        unit(weibull(4)), unit(weibull(4)), STOPPER, structure=PAIR_THEN_C, while_down={"repairs": "cause"}
    ),
    "a halted repair frees its crew": plant(
        unit(weibull(4)),
        unit(weibull(4)),
        STOPPER,
        structure=PAIR_THEN_C,
        while_down={"repairs": "cause"},
        crews={"x": {"size": 1}},
    ),
    # Restarted clocks
    "restart renews wear": plant(staged(), staged(), clocks="restart"),
    "restart renews repairs": plant(unit(weibull(5)), unit(weibull(5)), structure=PAIR, clocks="restart"),
    "restart follows the true stage": plant(
        staged(worn={"inspection": {"every": 2, "then": "service"}}, inspection=inspect(every=9)), clocks="restart"
    ),
    "restart halts wear in an online inspection": plant(
        unit(weibull(4), inspection=inspect(takes=uniform(2, 6), online=True)), clocks="restart"
    ),
    # Failure modes
    "a repair acts on its own mode": plant(machine(mode(4), mode(12))),
    "no mode wears while one is out": plant(machine(mode(4), mode(6)), while_down={"wear": True}),
    "a mode's corrective overrides": plant(machine(mode(4, corrective="service"), mode(12))),
    "renews all": plant(machine(mode(6, corrective="big"), mode(8), BIG)),
    "renews a list, whatever its to": plant(
        machine(mode(5, corrective={"patch": 0.7, "fix": 0.3}), mode(4), patch(renews=["y"]))
    ),
    "a mode keeps its preventive clock": plant(machine(mode(4), mode(30, **due(age=7)))),
    "renewal restarts a mode's preventive clock": plant(
        machine(mode(6, corrective="big"), mode(30, **due(age=7)), BIG)
    ),
    "the component's own work acts on every mode": plant(machine(mode(8), mode(9), **due(age=5))),
    "one mode's repair spares the component's clock": plant(machine(mode(4), mode(30), **due(age=7))),
    "renewing every mode restarts the component's clock": plant(
        machine(mode(6, corrective="big"), mode(30), BIG, **due(age=7))
    ),
    "renewal mends a failure for good": plant(
        machine(mode(6, corrective="none"), {"life": STURDY, **due(every=9, do="big")}, BIG)
    ),
    "a mode keeps its dates while another is out": plant(machine(mode(3), mode(60, **due(every=4)))),
    "a mode skips its dates while it is being renewed": plant(
        machine(mode(3, corrective="big"), mode(60, **due(every=4)), BIG)
    ),
    "the component skips its dates while a mode is out": plant(machine(mode(2), mode(60), **due(every=7))),
    "each mode takes a member of the crew": plant(machine(mode(3), mode(60, **due(every=4))), crews=ONE_CREW),
    "an inspection finds only its own mode": plant(
        machine(mode(5, inspection=inspect(every=9)), mode(30, inspection=inspect(every=2, takes=0.1)), hidden=True)
    ),
    "renewal calls off an inspection": plant(
        machine(
            mode(4, corrective="big"),
            mode(60, inspection=inspect(every=0.5, takes=uniform(3, 6), online=True, then="service")),
            BIG,
        )
    ),
    "a shock belongs to its mode": plant(machine(mode(5), mode(60, shock=exp(3), after_shock="service"))),
    "opportunistic work on one mode": plant(machine(mode(6, **CHANCE), mode(7)), STOPPER),
    "opportunistic work on every mode": plant(machine(mode(6), mode(7), **CHANCE), STOPPER),
    "opportunistic work waits for the inspection of a mode that it renews": plant(
        machine(mode(8, opportunistic="big"), mode(9, inspection=inspect()), BIG), unit(exp(20))
    ),
    "the component skips its dates during opportunistic work on a mode": plant(
        machine(mode(20, **CHANCE), mode(20), SLOW | patch(cost=30), **due(every=4, do="patch")), STOPPER
    ),
    # Planned work
    "first staggers planned work": plant(unit(**due(every=8)), unit(**due(every=8, first=4)), structure=PAIR),
    "age or date, whichever is first": plant(unit(STURDY, **due(age=5, every=11))),
    "a date restarts the age clock": plant(
        unit(exp(60), repairs=patch(), preventive={"age": 5, "every": 9, "do": "patch"})
    ),
    "deferred work waits for the spare": plant(unit(**due(age=3, defer=True)), unit(weibull(4)), structure=PAIR),
    "deferred work waits for a stop": plant(unit(**due(age=3, defer=True)), STOPPER),
    "further dates add nothing to deferred work": plant(unit(STURDY, **due(every=1.5, defer=True)), STOPPER),
    "a repair takes the place of deferred work": plant(
        unit(weibull(5, 6), repairs=DEAR, **due(age=4, defer=True)), unit(exp(12))
    ),
    "a patch leaves deferred work due": plant(
        unit(exp(2), repairs=patch() | DEAR, corrective="patch", **due(age=4, defer=True)), unit(exp(12))
    ),
    "deferred work on a mode waits for another to fail": plant(machine(mode(4), mode(9, **due(age=2, defer=True)))),
    "rotation shares the running": plant(*UNLIKE[:2], structure=SPARED | {"rotate": 3}),
    "rotation sends the first to the end": plant(
        unit(exp(30), capacity=1),
        unit(exp(30), capacity=5, **due(every=9, first=3)),
        unit(exp(30), capacity=2),
        structure={"standby": ["a", "b", "c"], "rotate": 3},
        demand=5,
    ),
    "work at one moment shares its set-up": plant(
        unit(STURDY, **due(every=8)), unit(STURDY, **ON_DATES), structure=PAIR, setup_cost=100
    ),
    "opportunistic work shares the failure's set-up": plant(unit(**CHANCE), STOPPER, setup_cost=30),
    "a repair after an inspection has its own set-up": plant(staged(worn=ACT, inspection=inspect()), setup_cost=30),
    # Shutdowns
    "nothing wears in a shutdown": plant(unit(weibull(2), 0), while_down={"wear": True}, **shut(takes=6)),
    "a shutdown may last a random time": plant(unit(), **shut({"a": "service"}, takes=exp(7))),
    "a shutdown of no length is a stop": plant(unit(), **shut({"a": "service"}, takes=0, every=6)),
    "shutdown work ends with the shutdown": plant(unit(repairs=SLOW), **shut({"a": "service"})),
    "shutdown work needs no crew": plant(
        unit(weibull(3)),
        unit(STURDY),
        crews={"x": {"order": "priority", "serves": ["b", "a"]}},
        **shut({"b": "service"}, takes=6),
    ),
    "shutdown work replaces a repair": plant(unit(takes=uniform(10, 30)), **shut({"a": "service"})),
    "shutdown work mends a hidden failure": plant(unit(hidden=True), **shut({"a": "service"})),
    "shutdown work acts on every mode": plant(machine(mode(10), mode(11)), **shut({"a": "service"})),
    "nth": plant(unit(), **shut({"a": {"do": "fix", "nth": 3}}, every=4, takes=1)),
    "nth counts the shutdowns that take place": plant(
        unit(STURDY), **shut({"a": {"do": "fix", "nth": 2}}, every=2, takes=3, cost=0)
    ),
    "shutdown work has a least age": plant(unit(), **shut({"a": {"do": "fix", "min_age": 5}}, every=4, takes=1)),
    "repairs go on in a shutdown": plant(
        unit(weibull(3)),
        unit(weibull(8)),
        unit(STURDY),
        structure=PAIR_THEN_C,
        while_down={"repairs": "cause"},
        **shut(takes=6),
    ),
    "opportunistic work begins in a shutdown": plant(unit(**CHANCE), **shut(every=9, takes=3)),
    "deferred work begins in a shutdown": plant(unit(**due(age=3, defer=True)), **shut(every=9, takes=3)),
    "a shutdown skips dates from its first instant": plant(unit(STURDY, **ON_DATES), **shut(takes=5)),
    "a shutdown keeps a date on its last instant": plant(unit(STURDY, **ON_DATES), **shut(takes=4)),
    "a shutdown of no length skips its date": plant(unit(STURDY, **due(every=6)), **shut(takes=0)),
    "a shutdown skips a rotation": plant(
        sized(1, exp(60)), sized(3, exp(60)), structure=SPARED | {"rotate": 4}, demand=3, **shut(first=4, every=16)
    ),
    "a relative inspection goes on in a shutdown": plant(unit(STURDY, inspection=inspect(cost=20)), **shut(takes=7)),
    "the longest interval takes a shared date": plant(
        unit(),
        shutdowns={
            "minor": {"every": 6, "takes": 1, "cost": 1},
            "major": {"every": 12, "takes": 3, "cost": 9, "work": {"a": "service"}},
        },
    ),
    "a shutdown's work shares one set-up": plant(
        unit(STURDY), unit(STURDY), setup_cost=50, **shut({"a": {"do": "fix", "nth": 2}, "b": {"do": "fix", "nth": 4}})
    ),
    # Output
    "a parallel block adds its flows": plant(sized(3), sized(1, weibull(4)), structure=PAIR, shortfall_cost=2),
    "a series gives its least flow": plant(sized(3), sized(2), sized(4), structure=PAIR_THEN_C),
    "a standby block gives those that run": plant(sized(2), sized(5), structure=SPARED, demand=4),
    "a block that is down gives nothing": plant(sized(1), sized(2), sized(4), structure=TWO_OF_THREE),
    "no capacity limits nothing": plant(sized(3), unit(), unit(), structure=PAIR_THEN_C, demand=5),
    "a stage's capacity overrides": plant(staged(worn={"capacity": 1}, capacity=4), shortfall_cost=2),
    "the least capacity among modes": plant(
        machine(
            {"stages": staged(worn={"capacity": 1})["stages"]},
            {"stages": staged(worn={"capacity": 3})["stages"]},
            capacity=4,
        )
    ),
    "output is at most the demand": plant(sized(3, count=3), structure={"parallel": ["a"]}, demand=5),
    "a shutdown gives no output": plant(sized(3, STURDY), shortfall_cost=2, **shut()),
    # Inspections that miss or cry wolf
    "a miss sees the stage last known": plant(staged(worn=ACT, inspection=inspect(every=2, finds=0.4))),
    "a false alarm has the keys of the stage seen": plant(
        staged(FALSE_ALARM, {"inspection": {"then": "service", "cost": 9, "takes": 2}}, inspection=inspect())
    ),
    "a false alarm becomes the stage last known": plant(
        staged(FALSE_ALARM, {"inspection": {"every": 0.5}}, inspection=inspect(finds=0.3))
    ),
    "a hidden failure may be missed": plant(hidden(inspection={"finds": 0.4})),
    "a hidden failure has the finds of its stage": plant(
        staged(worn={"inspection": {"finds": 0.3}}, hidden=True, inspection=inspect())
    ),
    "for a hidden failure the component's finds replaces a choice": plant(
        staged(worn=FALSE_ALARM, hidden=True, inspection=inspect(finds=0.3))
    ),
    "planned work mends a missed failure": plant(hidden(weibull(3), {"finds": 0.3, "then": "service"})),
    "a patch leaves a missed failure": plant(hidden(weibull(5), {"finds": 0.3, "then": "patch"}, repairs=patch())),
    "restart follows the known stage of a fallible inspection": plant(
        staged(worn={"inspection": {"every": 1, "then": "service"}}, inspection=inspect(every=5, finds=0.7)),
        clocks="restart",
    ),
    # Diagnostics and proof tests
    "diagnostics show a share at once": plant(hidden(inspection={"every": 12}, diagnostic_coverage=0.6)),
    "the component's diagnostics are each mode's default": plant(
        machine(
            mode(9, inspection=inspect(every=12)),
            mode(12, inspection=inspect(every=12), diagnostic_coverage=0.1),
            hidden=True,
            diagnostic_coverage=0.8,
        )
    ),
    "an untestable failure waits for a full test": plant(hidden(inspection={"coverage": 0.5, "full_every": 25})),
    "a full test may miss": plant(hidden(inspection={"coverage": 0.2, "full_every": 11, "finds": 0.5})),
    "a full test replaces the test of its date": plant(
        hidden(STURDY, {"schedule": "calendar", "takes": 0, "cost": 20, "coverage": 0.5, "full_every": 6})
    ),
    "a shutdown skips a full test": plant(hidden(inspection={"coverage": 0.2, "full_every": 12}), **shut(every=24)),
    "an untestable failure keeps its dates": plant(hidden(inspection={"coverage": 0.3}, **due(every=25))),
    "an untestable failure ages by the calendar": plant(hidden(inspection={"coverage": 0.3}, **due(age=25))),
    "a patch leaves an untestable failure": plant(
        hidden(None, {"coverage": 0.3, "full_every": 40}, repairs=patch(), **due(every=7, do="patch"))
    ),
    "an untestable failure gets no opportunistic work": plant(
        hidden(None, {"coverage": 0.3, "full_every": 30}, **CHANCE)
    ),
    # Common causes
    "a beta fails all together": plant(unit(exp(20), count=3), structure={"parallel": ["a"]}, **common("a", beta=0.4)),
    "a beta fails the one that is left": plant(
        unit(exp(4)), unit(exp(4), uniform(5, 25)), structure=PAIR, **common("a", "b", beta=0.6)
    ),
    "a beta fails an idle spare": plant(unit(exp(15), count=2), structure={"standby": ["a"]}, **common("a", beta=0.5)),
    "load leaves a beta's rate alone": plant(
        unit(exp(20), count=2), structure={"parallel": ["a"], "load_sharing": {1: 4, 2: 3}}, **common("a", beta=0.7)
    ),
    "beta_detected is for what diagnostics show": plant(
        hidden(exp(30), {"every": 15, "takes": 0}, count=2, diagnostic_coverage=0.6),
        structure={"parallel": ["a"]},
        **common("a", beta=0.1, beta_detected=0.8),
    ),
    "a common failure is of one sort for all": plant(
        hidden(STURDY, {"coverage": 0.5, "full_every": 30}, count=3, diagnostic_coverage=0.4),
        structure={"parallel": ["a"]},
        **common("a", shock=exp(20)),
    ),
    "a common shock takes after_shock": plant(
        unit(after_shock="service"), unit(), structure=PAIR, **common("a", "b", shock=exp(8))
    ),
    "a common shock's clock pauses in a stop": plant(unit(STURDY), STOPPER, **common("a", shock=uniform(4, 6))),
    "a common shock spares a paused member": plant(
        STOPPER,
        unit(STURDY),
        unit(STURDY, 1),
        structure={"parallel": [{"series": ["a", "b"]}, "c"]},
        **common("b", "c", shock=exp(5)),
    ),
    "members queue in the order of the structure": plant(
        unit(STURDY, 9),
        unit(STURDY, 1),
        structure={"parallel": ["b", "a"]},
        crews=ONE_CREW,
        **common("a", "b", shock=exp(20)),
    ),
    "a beta applies to each mode": plant(
        machine({"life": exp(20)}, {"life": exp(30), "corrective": "service"}, count=2),
        structure={"parallel": ["a"]},
        **common("a", beta=0.6),
    ),
    "a common shock fails the first mode": plant(
        machine(mode(20, corrective="service"), mode(20)), **common("a", shock=exp(5))
    ),
    "a common shock may name a mode": plant(
        machine(mode(20, corrective="service"), mode(20)), **common("a.y", shock=exp(5))
    ),
    # Spares and load
    "an idle spare ages": plant(unit(), unit(weibull(6), idle_wear=0.6), structure=SPARED),
    "idle wear counts for the preventive age": plant(
        unit(STURDY), unit(STURDY, repairs=DEAR, idle_wear=0.5, **due(age=4)), structure=SPARED
    ),
    "idle wear pauses in a stop": plant(
        unit(STURDY), unit(weibull(2), 1, idle_wear=0.5), STOPPER, structure={"series": [SPARED, "c"]}
    ),
    "a spare may not start": plant(unit(count=3, start_failure=0.4), structure={"standby": ["a"]}),
    "a rotation is a call": plant(unit(STURDY, count=2, start_failure=0.3), structure={"standby": ["a"], "rotate": 4}),
    "a return from repair is no call": plant(unit(start_failure=0.8), unit(), structure=SPARED),
    "the end of a stop is no call": plant(
        unit(STURDY, start_failure=0.8), unit(), STOPPER, structure={"series": [SPARED, "c"]}
    ),
    "a called block is tried while it is wanted": plant(
        unit(),
        unit(STURDY, start_failure=0.7),
        unit(STURDY, repairs=DEAR, corrective="service", start_failure=0.7),
        structure={"standby": ["a", {"series": ["b", "c"]}]},
    ),
    "a failure to start may be hidden": plant(
        unit(), hidden(STURDY, {"every": 20}, start_failure=0.5), structure=SPARED
    ),
    "the first mode takes the component's start failure": plant(
        unit(), machine(mode(60, corrective="service"), mode(60), start_failure=0.5), structure=SPARED
    ),
    "a running member may stay on": plant(*UNLIKE[:2], structure=SPARED | {"switch_back": False}),
    "a rotation ends its stay": plant(
        sized(1, weibull(3), 1), sized(3, STURDY), structure=SPARED | {"switch_back": False, "rotate": 9}, demand=3
    ),
    "shared load ages the rest faster": plant(
        unit(count=3), structure={"parallel": ["a"], "load_sharing": {1: 4, 2: 2}}
    ),
    "the speeds of nested blocks multiply": plant(
        *UNLIKE, structure={"parallel": [PAIR | {"load_sharing": {1: 3, 2: 2}}, "c"], "load_sharing": {1: 2, 2: 0.7}}
    ),
    "speed counts for min_age and not for inspections": plant(
        unit(STURDY, inspection=inspect()),
        structure={"parallel": ["a"], "load_sharing": {1: 3}},
        **shut({"a": {"do": "fix", "min_age": 12}}, every=4, takes=1),
    ),
    # Networks and shared units
    "a bridge": plant(*UNLIKE, unit(), unit(), structure={"network": BRIDGE}),
    "a network carries its greatest flow": plant(
        sized(5), sized(1), sized(2), sized(4), sized(2), structure={"network": BRIDGE}
    ),
    "members run where no path reaches": plant(
        unit(weibull(3)),
        unit(),
        unit(STURDY),
        structure={"network": {"in": ["a", "c"], "a": ["b"], "b": ["out"], "c": ["out"]}},
    ),
    "copies in a network stand side by side": plant(
        sized(1, count=3), sized(2), structure={"network": {"in": ["a"], "a": ["b"], "b": ["out"]}}
    ),
    "a name used twice is one unit": plant(unit(), unit(), unit(weibull(15)), structure=FED_TWICE),
    "a shared unit's capacity counts in each place": plant(sized(3), sized(3), sized(2), structure=FED_TWICE),
    "a shared unit takes its greatest speed": plant(
        unit(),
        unit(),
        unit(),
        structure={"series": [{"standby": ["a", "c"]}, {"parallel": ["b", "c"], "load_sharing": {1: 3, 2: 0.3}}]},
    ),
    "a unit that runs elsewhere is not called": plant(
        unit(),
        unit(),
        unit(STURDY, start_failure=0.9),
        structure={"series": [{"standby": ["a", "c"]}, {"parallel": ["b", "c"]}]},
    ),
}

#: Rules that show only soon after the start.
EARLY_RULES = {
    "start age": plant(unit(start={"age": 7})),
    "start stage": plant(staged(start={"stage": "worn", "age": 2})),
    "start age counts for a shock": plant(unit(STURDY, shock=weibull(10), start={"age": 7})),
    "the start stage is known": plant(
        staged(worn={"inspection": {"every": 1}}, inspection=inspect(every=9), start={"stage": "worn"})
    ),
    "a choice of start stages is unknown": plant(
        staged(worn={"inspection": {"every": 1}}, inspection=inspect(), start={"stage": {"good": 0.3, "worn": 0.7}})
    ),
    "start age counts for preventive age": plant(unit(weibull(20), start={"age": 5}, **due(age=9))),
    "start age counts for min_age": plant(
        unit(start={"age": 4}), **shut({"a": {"do": "fix", "min_age": 5}}, first=2, takes=1)
    ),
    "overdue work is ordered on an idle unit": plant(
        unit(), unit(weibull(20), start={"age": 12}, **due(age=9)), structure=SPARED
    ),
    "overdue work is ordered on a stopped unit": plant(
        unit(weibull(20), count=2, repairs={"service": {"takes": 4, "cost": 4}}, start={"age": 12}, **due(age=9))
    ),
    "the component's start is each mode's default": plant(
        machine(mode(10), mode(6, start={"age": 0}), start={"age": 7})
    ),
    "a mode starts in its own stage": plant(machine(TWO_STAGES | {"start": {"stage": "worn"}}, TWO_STAGES)),
    "the first date of planned work": plant(unit(**due(every=9, first=2))),
    "the first date of a shutdown": plant(sized(2), **shut({"a": "service"}, first=1)),
    "nth begins at the nth": plant(unit(), **shut({"a": {"do": "fix", "nth": 2}}, every=4, takes=1)),
    "a common shock's clock runs from a choice of start stages": plant(
        staged(start={"stage": {"good": 0.7, "worn": 0.3}}), **common("a", shock=2)
    ),
    "the first rotation": plant(sized(1), sized(3), structure=SPARED | {"rotate": 4}, demand=3),
}
