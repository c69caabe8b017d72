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


ACT = {"inspection": {"then": "service"}}
CHANCE = {"opportunistic": "service"}
SLOW = {"service": {"takes": uniform(2, 12), "cost": 4}}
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
}
