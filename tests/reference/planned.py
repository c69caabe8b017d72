"""What a mode and a whole component have in common: they order repairs, by plan or when the plant is down anyway."""

from reference.times import INSTANT, NEVER, choose, draw


class Part:
    """Each clock in `left` has a method of its name, for its end."""

    def __init__(self, spec, unit):
        self.spec, self.unit, self.plant, self.rng = spec, unit, unit.plant, unit.plant.rng
        self.preventive = spec.get("preventive", {})
        self.repair = None  # the repair ordered, for which it is out
        self.booked = None  # the repair ordered, for which it waits running
        self.store = None  # at which the repair ordered has, or waits for, a spare
        self.delayed = False
        self.has_crew = True
        self.with_shutdown = False  # whether that repair is a shutdown's work
        self.chance = None  # the opportunistic repair under way
        self.tried = set()  # stages whose opportunistic work has begun in this stop
        self.stage = 0
        self.run_time = spec.get("start", {}).get("age", 0.0)
        self.left = {"age_due": draw(self.preventive.get("age"), self.rng, self.run_time)}
        self.left["date_due"] = self.preventive.get("first", self.preventive.get("every", NEVER))
        self.left["old_enough"] = NEVER  # until min_age is reached, if a stop finds the part too young
        self.left["caught_up"] = self.left["work_begins"] = 0.0
        self.waiting = self.left["age_due"] <= 0  # whether preventive work is overdue or deferred

    def running_clocks(self, speed):
        """Each with its speed. `speed` is that at which the part ages."""
        clocks = {"date_due": 1}
        if self.delayed:
            clocks["delay_over"] = 1
        elif self.has_crew and self.could_advance():
            clocks["repaired" if self.repair else "work_begins"] = 1
        elif self.chance:
            clocks["chance_done"] = 1
        if speed:
            clocks["old_enough"] = speed
        if self.booked:
            return clocks
        if speed and not self.waiting:
            clocks["age_due"] = speed
        elif self.unit.seems_sound() and not self.waiting:
            clocks["age_due"] = 1
        if self.waiting and self.may_catch_up() and not self.must_wait():
            clocks["caught_up"] = 1
        return clocks

    def lacks_spare(self):
        return self.store is not None and self in self.store.queue

    def could_advance(self):
        """Whether its repair wants only a crew."""
        plant = self.plant
        if not (self.repair or self.booked) or self.with_shutdown or self.delayed or self.lacks_spare():
            return False
        if self.booked and self.must_wait():
            return False
        return plant.up or plant.shutdown or self.unit.all_down or not plant.only_causes

    def cause_of_waiting(self):
        if not self.repair:
            return None
        crew = self.unit.crew
        causes = {"planning": self.delayed, "waiting for a spare": self.lacks_spare()}
        causes["waiting for working hours"] = crew and not crew.at_work
        causes["waiting"] = not self.has_crew
        return next((cause for cause, holds in causes.items() if holds), None)

    def run(self, span):
        self.run_time += span

    def start_afresh(self):
        self.restart_age_clock()
        if self.delayed:
            self.left["delay_over"] = draw((self.repair or self.booked)["delay"], self.rng)
        if self.repair:
            self.left["repaired"] = draw(self.repair.get("takes", 0), self.rng)
        if self.chance:
            self.left["chance_done"] = draw(self.chance.get("takes", 0), self.rng)

    def restart_age_clock(self):
        self.left["age_due"] = draw(self.preventive.get("age"), self.rng)

    def renew(self):
        self.run_time = 0.0
        self.waiting = False
        self.restart_age_clock()
        self.cancel_booking()

    def drop_work(self):
        store, self.store = self.store, None
        self.repair = self.chance = self.booked = None
        self.delayed = False
        if store:
            store.cancel(self)

    def cancel_booking(self):
        if self.booked:
            self.drop_work()

    def repair_named(self, name):
        return {"takes": 0} | self.unit.spec["repairs"][name]

    def store_for(self, repair):
        return self.plant.stores.get(repair.get("uses"))

    def take_spare(self, repair):
        self.store = self.store_for(repair)
        if self.store:
            self.store.ask(self)

    def pay_for(self, repair):
        self.plant.pay(repair)
        for mode in self.unit.reached_by(self, repair):
            mode.call_off()
        return repair

    def order(self, choice):
        name = choose(choice, self.rng)
        if name is None:
            return
        self.drop_work()
        self.booked = repair = self.repair_named(name)
        self.left["delay_over"] = draw(repair.get("delay", 0), self.rng)
        self.delayed = self.left["delay_over"] > 0
        if repair.get("waits") != "running" or self.failure:
            self.work_begins()
        else:
            self.suspend_inspections()
        self.take_spare(repair)
        self.join_queue()

    def work_begins(self):
        self.repair, self.booked = self.pay_for(self.booked), None
        for part in self.unit.made_new_by(self, self.repair):
            part.cancel_booking()
        self.left["repaired"] = draw(self.repair["takes"], self.rng)

    def delay_over(self):
        self.delayed = False
        self.join_queue()

    def join_queue(self):
        """Go to the back of the crew's. The last of its delay and its spare settles its place."""
        if self.unit.crew:
            self.unit.crew.join(self)

    def must_wait(self):
        return self.preventive.get("defer", False) and self.plant.would_stop_without(self.unit)

    def may_catch_up(self):
        return self.free() or self.seems_sound()

    def plan(self):
        """Begin the preventive work that is due, unless it must wait."""
        self.waiting = self.must_wait()
        if not self.waiting:
            self.restart_age_clock()  # Reading: after `none` or `to: same` it is due again in T.
            self.order(self.preventive["do"])  # Reading: deferred work is chosen when it begins.

    def take_chance(self):
        """Begin the stage's opportunistic work if it is due."""
        work = self.opportunistic()
        if isinstance(work, str):
            work = {"do": work}
        if work["do"] == "none" or self.stage in self.tried or not self.free() or self.inspecting():
            return
        if any(mode.is_moving() for mode in self.unit.modes):
            return
        repair = self.repair_named(work["do"])
        store = self.store_for(repair)
        if self.booked or (store and not store.shelf):
            return
        if store and any(part.left.get("all_have_moved", NEVER) < NEVER for part in self.plant.parts):
            return  # a move has brought a failure, whose repair has the first call on a spare
        reached = self.unit.reached_by(self, repair)
        if any(mode.inspecting() and mode.out() and not mode.failure for mode in reached):
            return
        # Reading: min_age is the age over all stages, which `to: same` keeps or multiplies.
        if self.run_time < work.get("min_age", 0) - INSTANT:
            self.left["old_enough"] = work["min_age"] - self.run_time
            return
        self.tried.add(self.stage)
        self.chance = self.pay_for(repair)
        self.take_spare(repair)
        self.store = None  # the spare is used up, even if the work is given up
        self.left["chance_done"] = draw(self.chance.get("takes", 0), self.rng)

    def age_due(self):
        self.plan()

    def caught_up(self):
        self.plan()

    def date_due(self):
        self.left["date_due"] = self.preventive["every"]
        if (self.free() or self.seems_sound()) and not (self.waiting or self.booked or self.plant.shutdown):
            self.plan()

    def old_enough(self):
        self.left["old_enough"] = NEVER

    def repaired(self):
        held = self.unit.modes if self.with_shutdown else [it for it in self.unit.modes if it is self]
        repair, self.repair, self.with_shutdown = self.repair, None, False
        self.store = None
        if self.succeeds(repair):
            self.unit.restore(self, repair)
            return
        for mode in self.unit.reached_by(self, repair):
            mode.restart_interval()
        for mode in held:
            mode.stay_as_it_was()

    def succeeds(self, repair):
        return "succeeds" not in repair or self.rng.random() < repair["succeeds"]

    def chance_done(self):
        repair, self.chance = self.chance, None
        if not self.succeeds(repair):
            return
        before = self.stage
        self.unit.restore(self, repair)
        if self.stage < before:
            self.take_chance()


class Whole(Part):
    """The keys that a component with modes has of its own."""

    failure = None

    def state(self):
        return self.repair, self.chance, self.booked

    def out(self):
        return self.repair is not None

    def free(self):
        """Whether planned work could begin."""
        return not any(part.out() or part.chance for part in self.unit.parts)

    def seems_sound(self):
        return self.unit.seems_sound()

    def may_catch_up(self):
        """A mode that is out is a chance for the component's own work."""
        return not (self.repair or self.chance or any(self.is_renewed_by(mode) for mode in self.unit.modes))

    def is_renewed_by(self, mode):
        work = mode.repair or mode.chance
        return work is not None and self.unit.renews_whole(mode, work)

    def suspend_inspections(self):
        """It has none."""

    def inspecting(self):
        return False

    def opportunistic(self):
        return self.spec.get("opportunistic", "none")
