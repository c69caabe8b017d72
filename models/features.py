"""What a model can have. Each field of the model names its feature, and each exact method lists those it supports.

The lists are written out, never "all but": a feature that is added here is simulated until a method claims it.
"""

from typing import NamedTuple


class Feature(NamedTuple):
    """`key` is its place in a study file. `words` follow the name of what has it."""

    key: str
    words: str


# A component
WEAR = Feature("wear", "wears")
SHOCK = Feature("shock", "has shocks")
STAGES = Feature("stages", "has several stages")
HIDDEN = Feature("hidden", "fails unseen")
CORRECTIVE = Feature("corrective", "is repaired when it fails")
AFTER_SHOCK = Feature("after_shock", "is repaired after a shock")
COUNT = Feature("count", "has copies")

# A repair
REPAIR_TIME = Feature("repairs.takes", "has repairs that take time")
REPAIR_COST = Feature("repairs.cost", "has repairs that cost money")
REPAIR_TO = Feature("repairs.to", "has repairs that do not make it new")
REPAIR_AGE = Feature("repairs.age", "has repairs that change its age")

# Planned work
PREVENTIVE = Feature("preventive", "has planned work")
PREVENTIVE_CALENDAR = Feature("preventive.every", "has work on calendar dates")
OPPORTUNISTIC = Feature("opportunistic", "has opportunistic work")
OPPORTUNISTIC_AGE = Feature("opportunistic.min_age", "has opportunistic work that depends on its age")

# Inspections
INSPECTION = Feature("inspection.every", "is inspected")
INSPECTION_TIME = Feature("inspection.takes", "has inspections that take time")
INSPECTION_COST = Feature("inspection.cost", "has inspections that cost money")
INSPECTION_THEN = Feature("inspection.then", "is repaired after inspections")
INSPECTION_ONLINE = Feature("inspection.online", "goes on wearing while it is inspected")
INSPECTION_CALENDAR = Feature("inspection.schedule", "has inspections on calendar dates")

# The plant
PARALLEL = Feature("structure.parallel", "has a parallel block")
STANDBY = Feature("structure.standby", "has a standby block")
NEED = Feature("structure.need", "has a block that needs several members")
CREWS = Feature("crews", "has repairs that wait for a crew")
CREW_PRIORITY = Feature("crews.order", "has a crew that works by priority")
WEAR_WHILE_DOWN = Feature("while_down.wear", "wears during a stop")
CAUSE_ONLY = Feature("while_down.repairs", "holds up other repairs during a stop")
OVERRUN_WAITS = Feature("while_down.overrun", "waits for opportunistic work")
RESTART = Feature("clocks", "restarts its clocks at each event")

# A model as states
STATES = Feature("states", "is written as states")
STATE_COST = Feature("states.cost_rate", "has states that cost money")
TRANSITION_COST = Feature("transitions.cost", "has transitions that cost money")

# Money that does not change how the plant behaves
DOWNTIME_COST = Feature("downtime_cost", "has a price on downtime")
WAGES = Feature("crews.cost_rate", "pays wages")
LIFE_CYCLE = Feature("life_cycle", "has a life")
DISCOUNT = Feature("life_cycle.discount_rate", "discounts its costs")

Features = frozenset[Feature]

# Groups that several methods support whole. Add to one only what all of those methods handle.
LIVES: Features = frozenset({WEAR, SHOCK, HIDDEN})
REPAIRS: Features = frozenset({CORRECTIVE, AFTER_SHOCK, REPAIR_TIME, REPAIR_COST, REPAIR_TO, REPAIR_AGE})
INSPECTIONS: Features = frozenset({INSPECTION, INSPECTION_TIME, INSPECTION_COST, INSPECTION_THEN, INSPECTION_ONLINE})
BLOCKS: Features = frozenset({COUNT, PARALLEL, STANDBY, NEED, CREWS, CREW_PRIORITY})
#: What changes nothing for a plant of one unit, which is never working while the plant is down.
IDLE_WHEN_ALONE: Features = frozenset(
    {PARALLEL, STANDBY, WEAR_WHILE_DOWN, CAUSE_ONLY, OVERRUN_WAITS, OPPORTUNISTIC, OPPORTUNISTIC_AGE}
)
