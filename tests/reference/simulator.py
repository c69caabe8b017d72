"""A plain event simulator for the components form, written from the study format's text.

It takes the `model` of a study with plain numbers, and checks no input. Each clock holds the time it has left; each
step lists the clocks that run, moves them on to the first that ends, and acts on it. Comments that begin "Reading:"
mark a choice that the format leaves open.
"""

import math
import random
from statistics import NormalDist, fmean, stdev

from scipy.special import gammaincc, gammainccinv

NEVER = math.inf
INSTANT = 1e-9  # clocks that end this close together end at once
ORDER = ("chance_done", "repaired", "inspected", "wear", "shock", "age_due", "date_due", "inspection_due", "old_enough")
NORMAL = NormalDist()


def draw(time, rng, age=0.0):
    """Time left of `time`, given that `age` of it has passed."""
    if time is None:
        return NEVER
    if not isinstance(time, dict):
        return max(time - age, 0.0)
    ((kind, p),) = time.items()
    u = 1.0 - rng.random()  # the share of the survivors at `age` that outlast the draw
    if kind == "exponential":
        return -math.log(u) * (p["mean"] if "mean" in p else 1 / p["rate"])
    if kind == "weibull":
        end = p["scale"] * ((age / p["scale"]) ** p["shape"] - math.log(u)) ** (1 / p["shape"])
    elif kind == "lognormal":
        sigma = p["sigma"] if "sigma" in p else math.sqrt(math.log(1 + (p["sd"] / p["mean"]) ** 2))
        mu = p["mu"] if "mu" in p else math.log(p["mean"]) - sigma**2 / 2
        alive = NORMAL.cdf((mu - math.log(age)) / sigma) if age else 1.0
        end = math.exp(mu - sigma * NORMAL.inv_cdf(u * alive))
    elif kind == "gamma":
        end = p["scale"] * float(gammainccinv(p["shape"], u * gammaincc(p["shape"], age / p["scale"])))
    elif kind == "uniform":
        end = p["max"] - u * (p["max"] - max(p["min"], age))
    else:
        end = rng.triangular(p["min"], p["max"], p["mode"])
        while end < age:
            end = rng.triangular(p["min"], p["max"], p["mode"])
    return max(end - age, 0.0)


def choose(choice, rng):
    """The name of a repair, or None."""
    if isinstance(choice, dict):
        (choice,) = rng.choices(list(choice), list(choice.values()))
    return None if choice == "none" else choice


class Block:
    def __init__(self, kind, members, need):
        self.members = members
        self.need = len(members) if kind == "series" else need
        self.standby = kind == "standby"
        self.able = True

    def look(self):
        self.able = sum([member.look() for member in self.members]) >= self.need
        return self.able

    def tell(self, warm, all_up, all_down):
        """Tell each unit whether it is switched in, and whether the blocks above it are all up or all down."""
        all_up, all_down = all_up and self.able, all_down and not self.able
        places = self.need
        for member in self.members:
            member.tell(warm and (not self.standby or (member.able and places > 0)), all_up, all_down)
            places -= member.able


class Unit:
    """One copy of a component."""

    def __init__(self, name, spec, plant):
        self.name, self.spec, self.plant, self.rng = name, spec, plant, plant.rng
        stages = spec.get("stages") or {"only": {**spec, "wear": spec.get("life")}}
        self.names = list(stages)
        self.stages = [stage or {} for stage in stages.values()]
        self.inspections = [spec.get("inspection", {}) | stage.get("inspection", {}) for stage in self.stages]
        self.on_calendar = self.inspections[0].get("schedule") == "calendar"
        self.preventive = spec.get("preventive", {})
        self.failure = None  # "wear" or "shock", until a repair is ordered
        self.repair = None  # the repair ordered
        self.ordered = 0  # its place in the queue
        self.has_crew = True
        self.chance = None  # the opportunistic repair under way
        self.tried = set()  # stages whose opportunistic work has begun in this stop
        self.found = None  # the stage found by the inspection under way
        self.stage = self.known = 0
        self.run_time = 0.0
        self.left = {"age_due": self.preventive.get("age", NEVER), "date_due": self.preventive.get("every", NEVER)}
        self.left["inspection_due"] = self.inspections[0].get("first", self.interval())
        self.left["old_enough"] = NEVER  # until min_age is reached, if a stop finds the unit too young
        self.enter(0)

    def look(self):
        offline = self.found is not None and not self.inspections[self.found].get("online")
        self.able = not (self.failure or self.repair or offline)
        return self.able

    def tell(self, warm, all_up, all_down):
        self.warm, self.all_up, self.all_down = warm, all_up, all_down

    def state(self):
        return self.stage, self.failure, self.repair, self.chance, self.found

    def interval(self):
        return self.inspections[self.stage if self.plant.restart else self.known].get("every", NEVER)

    def enter(self, stage, age=0.0):
        self.stage, self.age = stage, age
        self.left["wear"] = draw(self.stages[stage].get("wear"), self.rng, age)
        self.left["shock"] = draw(self.stages[stage].get("shock"), self.rng, age)

    def running_clocks(self):
        plant, clocks = self.plant, []
        inspected = self.found is not None
        if self.repair:
            if self.has_crew and (plant.up or self.all_down or not plant.only_causes):
                clocks.append("repaired")
        elif self.chance:
            clocks.append("chance_done")
        elif inspected:
            clocks.append("inspected")
        runs = self.able and self.warm and not self.chance and (self.all_up or plant.wear_while_down)
        if runs and not (inspected and plant.restart):
            clocks += ["wear", "shock", "age_due", "old_enough"]
        clocks.append("date_due")
        if self.on_calendar or not (self.repair or self.chance or inspected):
            clocks.append("inspection_due")
        return clocks

    def start_afresh(self):
        self.enter(self.stage)
        self.left["age_due"] = self.preventive.get("age", NEVER)
        self.restart_interval()
        if self.repair:
            self.left["repaired"] = draw(self.repair.get("takes", 0), self.rng)
        if self.chance:
            self.left["chance_done"] = draw(self.chance.get("takes", 0), self.rng)
        if self.found is not None:
            self.left["inspected"] = draw(self.inspections[self.found].get("takes", 0), self.rng)

    def restart_interval(self):
        if not self.on_calendar:
            self.left["inspection_due"] = self.interval()

    def order(self, choice):
        name = choose(choice, self.rng)
        if name is None:
            return
        self.repair = self.spec["repairs"][name]
        self.failure = self.found = self.chance = None
        self.left["repaired"] = draw(self.repair.get("takes", 0), self.rng)
        self.plant.cost += self.repair.get("cost", 0)
        self.plant.orders += 1
        self.ordered = self.plant.orders

    def order_corrective(self):
        corrective = self.spec.get("corrective")
        self.order(self.spec.get("after_shock", corrective) if self.failure == "shock" else corrective)

    def fail(self, how):
        self.failure = how
        if self.found is not None:
            self.found = None
            self.restart_interval()  # Reading: a cancelled inspection has ended.
        if not self.spec.get("hidden"):
            self.order_corrective()

    def restore(self, repair):
        to = repair.get("to", "new")
        if to == "same":
            self.enter(self.stage, self.age * repair.get("age", 1))
            self.run_time *= repair.get("age", 1)
        else:
            self.enter(0 if to == "new" else self.names.index(to))
            self.run_time = 0.0
            self.left["age_due"] = self.preventive.get("age", NEVER)
        self.known = self.stage
        self.restart_interval()

    def take_chance(self):
        """Begin the stage's opportunistic work if it is due."""
        work = self.stages[self.stage].get("opportunistic", "none")
        if isinstance(work, str):
            work = {"do": work}
        name = work["do"]
        if name == "none" or not self.able or self.chance or self.found is not None or self.stage in self.tried:
            return
        # Reading: min_age is the age over all stages, which `to: same` keeps or multiplies.
        if self.run_time < work.get("min_age", 0) - INSTANT:
            self.left["old_enough"] = work["min_age"] - self.run_time
            return
        self.tried.add(self.stage)
        self.chance = self.spec["repairs"][name]
        self.left["chance_done"] = draw(self.chance.get("takes", 0), self.rng)
        self.plant.cost += self.chance.get("cost", 0)

    # One method for the end of each clock.

    def wear(self):
        if self.stage + 1 < len(self.stages):
            self.enter(self.stage + 1)
        else:
            self.fail("wear")

    def shock(self):
        self.fail("shock")

    def age_due(self):
        self.left["age_due"] = self.preventive["age"]  # Reading: after `none` or `to: same` it is due again in T.
        self.order(self.preventive["do"])

    def old_enough(self):
        self.left["old_enough"] = NEVER

    def date_due(self):
        self.left["date_due"] = self.preventive["every"]
        if self.able and not self.chance:
            self.order(self.preventive["do"])

    def inspection_due(self):
        abandoned = self.failure and not self.spec.get("hidden")  # Reading: one known to stay failed is left alone.
        if not (self.repair or self.chance or self.found is not None or abandoned):
            self.found = self.known = self.stage
            inspection = self.inspections[self.found]
            self.left["inspected"] = draw(inspection.get("takes", 0), self.rng)
            self.plant.cost += inspection.get("cost", 0)
        # Reading: a calendar date stands once set. availopt moves it when a repair changes the known stage's interval.
        self.left["inspection_due"] = self.interval()
        if self.found is not None and self.left["inspected"] == 0:
            self.inspected()  # Reading: an inspection that takes no time stops nothing.

    def inspected(self):
        inspection, self.found = self.inspections[self.found], None
        self.restart_interval()
        if not self.failure:
            self.order(inspection.get("then"))
        elif self.spec.get("hidden"):
            self.order_corrective()

    def repaired(self):
        repair, self.repair = self.repair, None
        self.restore(repair)

    def chance_done(self):
        repair, self.chance = self.chance, None
        before = self.stage
        self.restore(repair)
        if self.stage < before:
            self.take_chance()


class Plant:
    """One history of a model, from new."""

    def __init__(self, model, rng):
        self.model, self.rng = model, rng
        while_down = model.get("while_down", {})
        self.wear_while_down = while_down.get("wear", False)
        self.only_causes = while_down.get("repairs") == "cause"
        self.waits = while_down.get("overrun") == "wait"
        self.restart = model.get("clocks") == "restart"
        self.units = []
        structure = model.get("structure", {"series": list(model["components"])})
        (self.root,) = self.build({"series": [structure]} if isinstance(structure, str) else structure)
        self.crews = [
            (crew, [unit for name in crew.get("serves", model["components"]) for unit in self.copies(name)])
            for crew in model.get("crews", {}).values()
        ]
        self.now = self.cost = self.down_time = 0.0
        self.stops = self.orders = 0
        self.first_stop = NEVER
        self.up = True
        self.settle()

    def copies(self, name):
        return [unit for unit in self.units if unit.name == name]

    def build(self, node):
        if isinstance(node, str):
            spec = self.model["components"][node]
            self.units += [Unit(node, spec, self) for _ in range(spec.get("count", 1))]
            return self.copies(node)
        (kind,) = set(node) - {"need"}
        return [Block(kind, [member for child in node[kind] for member in self.build(child)], node.get("need", 1))]

    def settle(self):
        """Work out what follows from the units' states: what is up, what runs, and who has a crew."""
        was_up = self.up
        self.up = self.root.look() and not (self.waits and any(unit.chance for unit in self.units))
        if not self.up:
            if was_up:  # Reading: an outage of no length is a stop too.
                self.stops += 1
                self.first_stop = min(self.first_stop, self.now)
            for unit in self.units:
                unit.take_chance()
        else:
            for unit in self.units:
                unit.chance = None
                unit.tried.clear()
        self.root.tell(True, self.up, True)
        for crew, served in self.crews:
            queue = [unit for unit in served if unit.repair]
            queue.sort(key=lambda unit: unit.ordered)
            if crew.get("order") == "priority":  # Reading: copies of one component rank equally.
                names = list(crew.get("serves", self.model["components"]))
                queue.sort(key=lambda unit: names.index(unit.name))
            if self.only_causes and not self.up:
                queue = [unit for unit in queue if unit.all_down]  # Reading: a halted repair frees its crew.
            for place, unit in enumerate(queue):
                unit.has_crew = place < crew.get("size", 1)

    def step(self, end):
        """Go on to the next event or to `end`, and say whether there was an event."""
        running = [(unit, clock) for unit in self.units for clock in unit.running_clocks()]
        soonest = min([unit.left[clock] for unit, clock in running], default=NEVER)
        span = min(soonest, end - self.now)
        if span > INSTANT:
            self.pass_time(span, running)
        due = [(unit, clock) for unit, clock in running if unit.left[clock] <= INSTANT]
        if not due:
            return False
        # Reading: events of one moment happen one at a time, opportunistic work ending first. Under restarted clocks
        # the first cancels the others, so it is drawn by lot.
        unit, clock = min(due, key=lambda event: ORDER.index(event[1]))
        if self.restart:
            unit = self.rng.choice([other for other, its in due if its == clock])
        before = unit.state()
        getattr(unit, clock)()
        if self.restart and (unit.state() != before or (clock == "inspection_due" and not unit.on_calendar)):
            for unit in self.units:
                unit.start_afresh()
        self.settle()
        return True

    def pass_time(self, span, running):
        if not self.up:
            self.down_time += span
            self.cost += span * self.model.get("downtime_cost", 0)
        self.now += span
        for unit, clock in running:
            unit.left[clock] -= span
            if clock == "wear":
                unit.age += span
                unit.run_time += span

    def run_to(self, end):
        while self.step(end):
            pass


def estimate(samples):
    return fmean(samples), stdev(samples) / math.sqrt(len(samples))


def long_run(model, length, seed=0, batches=40):
    """Long-run metrics as (mean, standard error), from batches of one history of `length`, after a warm-up."""
    plant = Plant(model, random.Random(seed))
    span = length / batches
    plant.run_to(span)
    rates = []
    for _ in range(batches):
        plant.down_time = plant.cost = plant.stops = 0
        plant.run_to(plant.now + span)
        rates.append((plant.down_time / span, plant.cost / span, plant.stops / span))
    columns = map(estimate, zip(*rates, strict=True))
    return dict(zip(("unavailability", "cost_rate", "stop_rate"), columns, strict=True))


def over_horizon(model, horizon, histories, seed=0):
    """Horizon metrics as (mean, standard error). The system must stop sooner or later."""
    rng = random.Random(seed)
    results = []
    for _ in range(histories):
        plant = Plant(model, rng)
        plant.run_to(horizon)
        result = (plant.up, 1 - plant.down_time / horizon, plant.stops == 0, plant.cost)
        while not plant.stops:
            plant.step(plant.now + horizon)
        results.append((*result, plant.first_stop))
    names = ("point_availability", "mean_availability", "reliability", "total_cost", "mttf")
    return dict(zip(names, map(estimate, zip(*results, strict=True)), strict=True))
