"""A plain event simulator for the components form, written from the study format's text.

It takes the `model` of a study with plain numbers, and checks no input. Each clock holds the time it has left; each
step lists the clocks that run, moves them on to the first that ends, and acts on it. Comments that begin "Reading:"
mark a choice that the format leaves open.
"""

from reference.accounts import History
from reference.blocks import Block, Network, Place, Standby
from reference.causes import causes_of
from reference.crews import Crew
from reference.shutdowns import Shutdown
from reference.stores import Store
from reference.times import INSTANT, NEVER
from reference.units import Unit

#: Of events at one moment. Within a rank, they go by their place in the list of running clocks.
ORDER = (
    ["next_step"],
    ["chance_done"],
    ["repaired", "delay_over"],
    ["inspected"],
    ["arrived"],
    ["shutdown_over"],
    ["shift_change"],
    ["wear"],
    ["all_have_moved"],
    ["shock"],
    ["shutdown_due"],
    ["date_due", "age_due", "caught_up", "work_begins"],
    ["full_test_due", "inspection_due"],
    ["rotation_due"],
    ["old_enough"],
    ["brief_shutdown_over"],
)
RANKS = {clock: rank for rank, clocks in enumerate(ORDER) for clock in clocks}


class Plant(History):
    """One history of a plant of components, from its start."""

    def __init__(self, model, rng, hours_in_unit=1):
        super().__init__(model, rng, hours_in_unit)
        self.stores = {name: Store(spec, self) for name, spec in model.get("spares", {}).items()}
        self.crews = [Crew(spec, self) for spec in model.get("crews", {}).values()]
        while_down = model.get("while_down", {})
        self.wear_while_down = while_down.get("wear", False)
        self.only_causes = while_down.get("repairs") == "cause"
        self.waits = while_down.get("overrun") == "wait"
        self.restart = model.get("clocks") == "restart"
        self.units, self.rotating = [], []
        structure = model.get("structure", {"series": list(model["components"])})
        (self.root,) = self.build({"series": [structure]} if isinstance(structure, str) else structure)
        self.parts = [part for unit in self.units for part in unit.parts]
        self.causes = [it for spec in model.get("common_causes", {}).values() for it in causes_of(spec, self)]
        shutdowns = [Shutdown(spec, self) for spec in model.get("shutdowns", {}).values()]
        self.shutdowns = sorted(shutdowns, key=lambda shutdown: -shutdown.every)
        self.shutdown = None  # the one under way
        self.set_up_at = -NEVER
        self.demand = model.get("demand", self.root.flow(new=True))  # infinite if nothing has a capacity
        self.settle()

    def count_request(self, found):
        self.requests += 1
        self.stockouts += not found

    def build(self, node):
        if isinstance(node, str):
            return self.copies_of(node)
        if "network" in node:
            names = dict.fromkeys(name for start, ends in node["network"].items() for name in (start, *ends))
            return [Network(node, {name: self.side_by_side(name) for name in names if name not in ("in", "out")})]
        (kind,) = set(node) & {"series", "parallel", "standby"}
        members = [member for child in node[kind] for member in self.build(child)]
        block = Standby(node, members, self) if kind == "standby" else Block(node, members)
        if "rotate" in node:
            self.rotating.append(block)
        return [block]

    def side_by_side(self, name):
        """Several copies in a network are a parallel block, and one is none."""
        copies = self.copies_of(name)
        return Block({}, copies) if len(copies) > 1 else copies[0]

    def copies_of(self, name):
        spec = self.model["components"][name]
        if not any(unit.name == name for unit in self.units):
            self.units += [Unit(name, spec, self) for _ in range(spec.get("count", 1))]
        return [unit for unit in self.units if unit.name == name]

    def pay(self, work):
        """For a repair or an inspection that is ordered now."""
        self.spend(self.price(work, "cost"))
        if self.now > self.set_up_at + INSTANT:
            self.spend(self.price(self.model, "setup_cost"))
            self.set_up_at = self.now

    def would_stop_without(self, unit):
        return self.up and not self.root.works_without(unit)

    def settle(self):
        """Work out what follows from the units' states: what is up, what runs, and who has a crew."""
        self.look()
        while any(unit.called and unit.fails_to_start() for unit in self.units):
            self.look()
        for crew in self.crews:
            crew.assign()

    def look(self):
        overruns = self.waits and any(part.chance for part in self.parts)
        self.become(self.root.look() and not overruns and not self.shutdown)
        for part in self.parts:
            if self.up:
                part.chance = None
                part.tried.clear()
            else:
                part.take_chance()
        self.root.able = self.up  # Reading: the top block is down whenever the plant is, as in an overrun.
        for unit in self.units:
            unit.places.clear()
        self.root.tell(Place())
        for unit in self.units:
            unit.hear()

    def running_clocks(self):
        """Each as its owner, its name and its speed."""
        running = [(part, *it) for part in self.parts for it in part.running_clocks(part.unit.speed(part)).items()]
        running += [(cause, "shock", 1) for cause in self.causes if cause.exposed()]
        things = self.shutdowns + self.rotating + self.crews + self.cycles + self.deliveries()
        return running + [(thing, clock, 1) for thing in things for clock in thing.left]

    def step(self, end):
        """Go on to the next event or to `end`, and say whether there was an event."""
        running = self.running_clocks()
        soonest = min([owner.left[clock] / speed for owner, clock, speed in running], default=NEVER)
        span = min(soonest, end - self.now)
        if span > INSTANT:
            self.pass_time(span, running)
        due = [(owner, clock) for owner, clock, _ in running if owner.left[clock] <= INSTANT]
        if not due:
            return False
        # Reading: events of one moment happen one at a time, opportunistic work ending first.
        owner, clock = min(due, key=lambda event: RANKS[event[1]])
        if self.restart:
            self.fire_and_restart(owner, clock, due)
        else:
            getattr(owner, clock)()
        self.settle()
        return True

    def fire_and_restart(self, owner, clock, due):
        """Reading: the first of the parts' events cancels the others, so it is drawn by lot."""
        if owner in self.parts:
            owner = self.rng.choice([other for other, its in due if its == clock])
        before = self.state()
        getattr(owner, clock)()
        if self.state() != before:
            for thing in self.parts + self.causes + self.deliveries():
                thing.start_afresh()

    def state(self):
        turns = [block.turns for block in self.rotating]  # Reading: even that of a single member counts.
        waits = [(part.delayed, part.waiting) for part in self.parts]
        return self.shutdown, self.deliveries(), turns, waits, [part.state() for part in self.parts]

    def deliveries(self):
        return [delivery for store in self.stores.values() for delivery in store.deliveries]

    def pass_time(self, span, running):
        if not self.up:
            self.root.blame(span * (not self.shutdown))
        holding = sum(store.shelf * store.spec.get("holding_cost", 0) for store in self.stores.values())
        wages = sum(crew.spec.get("size", 1) * crew.spec.get("cost_rate", 0) for crew in self.crews)
        self.account(span, holding + wages)
        for owner, clock, speed in running:
            owner.left[clock] -= span * speed
            if clock == "old_enough":  # which runs whenever its part ages
                owner.run(span * speed)

    def flow(self):
        return self.root.flow()
