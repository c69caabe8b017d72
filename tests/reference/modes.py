"""One way in which a unit fails: its stages, its shocks and the inspections that find them."""

from reference.planned import Part
from reference.times import INSTANT, NEVER, choose, draw


class Mode(Part):
    def __init__(self, name, spec, unit):
        super().__init__(spec, unit)
        self.name = name
        stages = spec.get("stages") or {"only": {**spec, "wear": spec.get("life")}}
        self.names = list(stages)
        self.stages = [stage or {} for stage in stages.values()]
        self.inspections = [spec.get("inspection", {}) | stage.get("inspection", {}) for stage in self.stages]
        self.on_calendar = self.inspections[0].get("schedule") == "calendar"
        self.failure = None  # "wear" or "shock", until a repair has ended
        self.sort = None  # of that failure: "shown", "testable" or "untestable"
        self.missed = False  # whether the last inspection missed it
        self.found = None  # the stage seen by the inspection under way
        self.looks = 0  # its inspections so far: even one of no length changes its state
        self.hidden = spec.get("hidden", False)
        self.beta = None  # the common cause that takes a share of its failures
        self.fallible = any(it.get("finds", 1) != 1 or it.get("coverage", 1) != 1 for it in self.inspections)
        self.fallible |= any(it.get("finds_failed", "failed") != "failed" for it in self.inspections)
        self.step = spec.get("step")
        self.false_alarm = False  # whether the inspection under way takes it for failed while it works
        self.diagnosed = False  # whether its failure showed by itself
        self.left["all_have_moved"] = NEVER
        today = spec.get("start", {}).get("stage", self.names[0])
        self.enter(self.names.index(choose(today, self.rng)), self.run_time % (self.step or NEVER))
        self.known = self.stage if isinstance(today, str) else 0
        self.left["inspection_due"] = self.inspections[0].get("first", self.interval())
        self.left["full_test_due"] = self.inspections[0].get("full_every", NEVER)

    def state(self):
        return self.stage, self.failure, self.repair, self.chance, self.booked, self.found, self.looks

    def inspecting(self):
        return self.found is not None

    def out(self):
        return bool(self.failure or self.repair or self.offline())

    def offline(self):
        return self.found is not None and not self.inspections[self.found].get("online")

    def seems_sound(self):
        """Whether it is out, but only by an untestable failure."""
        return self.sort == "untestable" and not (self.offline() or self.under_work())

    def exposed(self):
        return bool(self.unit.unpaused()) and not (self.inspecting() and self.plant.restart)

    def under_work(self):
        """Whether a repair that acts on it or renews it is on order."""
        for part in self.unit.parts:
            work = part.repair or part.chance
            if work and (part is self or self in self.unit.reached_by(part, work)):
                return True
        return False

    def free(self):
        """Whether planned work could begin. Reading: opportunistic work too may begin while another mode is out."""
        return not (self.out() or self.under_work())

    def opportunistic(self):
        return self.stages[self.stage].get("opportunistic", "none")

    def interval(self):
        stage = self.stage if self.plant.restart and not self.fallible else self.known
        return draw(self.inspections[stage].get("every"), self.rng)

    def enter(self, stage, age=0.0):
        self.stage, self.age = stage, age
        self.has_run = False
        self.left["wear"] = draw(self.step or self.stages[stage].get("wear"), self.rng, age)
        self.left["shock"] = draw(self.stages[stage].get("shock"), self.rng, age)

    def running_clocks(self, speed):
        inspected = self.found is not None
        if inspected and self.plant.restart:
            speed = 0
        clocks = super().running_clocks(speed)
        if inspected:
            clocks["inspected"] = 1
        if speed:
            clocks["wear"] = clocks["shock"] = speed
        elif self.step_has_ended():
            clocks["wear"] = 1
        if self.left["all_have_moved"] < NEVER:
            clocks["all_have_moved"] = 1
        if self.left["full_test_due"] < NEVER:
            clocks["full_test_due"] = 1
        if self.left["inspection_due"] < NEVER and (
            self.on_calendar or not (inspected or self.booked or self.under_work())
        ):
            clocks["inspection_due"] = 1
        return clocks

    def run(self, span):
        self.run_time += span
        self.age += span
        self.has_run = True

    def step_has_ended(self):
        return self.step and self.has_run and self.left["wear"] <= INSTANT and not (self.out() or self.chance)

    def is_moving(self):
        return self.step_has_ended() or self.left["all_have_moved"] < NEVER

    def start_afresh(self):
        super().start_afresh()
        self.enter(self.stage)
        self.restart_interval()
        if self.found is not None:
            self.left["inspected"] = draw(self.inspections[self.found].get("takes", 0), self.rng)

    def restart_interval(self):
        if not self.on_calendar:
            self.left["inspection_due"] = self.interval()

    def call_off(self):
        if self.found is not None:
            self.found, self.missed = None, False
            self.restart_interval()  # Reading: a cancelled inspection has ended.

    def suspend_inspections(self):
        self.call_off()
        self.restart_interval()

    def order_corrective(self):
        corrective = self.spec.get("corrective")
        self.order(self.spec.get("after_shock", corrective) if self.failure == "shock" else corrective)

    def draw_sort(self):
        if not self.hidden or self.rng.random() < self.spec.get("diagnostic_coverage", 0):
            return "shown"
        return "testable" if self.rng.random() < self.inspections[self.stage].get("coverage", 1) else "untestable"

    def fail(self, how, sort):
        self.failure, self.sort = how, sort if self.hidden else "shown"
        self.cancel_booking()
        self.call_off()
        self.diagnosed = self.sort == "shown"
        if self.diagnosed:
            self.order_corrective()

    def stay_as_it_was(self):
        """After a repair that has not succeeded. Reading: a hidden failure must be found again."""
        self.missed = False
        if self.failure and self.diagnosed:
            self.order_corrective()

    def move(self):
        moves = self.stages[self.stage].get("moves", {})
        if isinstance(moves, dict):
            moves = {self.names[self.stage]: max(1 - sum(moves.values()), 0)} | moves
        to = choose(moves, self.rng)
        self.enter(self.stage if to == "failed" else self.names.index(to))
        if to == "failed":
            self.failure, self.sort, self.diagnosed = "wear", "testable", False
            self.cancel_booking()
            self.call_off()
            self.left["all_have_moved"] = 0.0

    def all_have_moved(self):
        self.left["all_have_moved"] = NEVER
        if self.failure:
            self.fail("wear", self.draw_sort())

    def restore(self, repair):
        to = repair.get("to", "new")
        if to == "same":
            self.enter(self.stage, self.age * repair.get("age", 1))
            self.run_time *= repair.get("age", 1)
        else:
            self.enter(0 if to == "new" else self.names.index(to))
            self.renew()
        if to != "same" or not (self.missed or self.sort == "untestable"):
            self.failure = self.sort = None
        self.missed = False
        self.known = self.stage
        self.restart_interval()

    def wear(self):
        if self.step:
            self.move()
            return
        if self.stage + 1 < len(self.stages):
            self.enter(self.stage + 1)
            return
        sort = self.draw_sort()
        if self.beta and self.beta.is_common(sort):
            self.left["wear"] = draw(self.stages[0]["wear"], self.rng)
        else:
            self.fail("wear", sort)

    def shock(self):
        self.fail("shock", self.draw_sort())

    def may_inspect(self, on_a_date):
        abandoned = self.failure and not self.hidden  # Reading: one that plainly stays failed is left alone.
        busy = self.booked or self.under_work() or self.inspecting()
        return not (busy or abandoned or (on_a_date and self.plant.shutdown))

    def full_test_due(self):
        self.left["full_test_due"] = self.inspections[0]["full_every"]
        if self.may_inspect(on_a_date=True):
            self.inspect(full=True)
            if self.left["inspection_due"] <= INSTANT:
                self.left["inspection_due"] = self.interval()
            self.end_if_instant()

    def inspection_due(self):
        if self.may_inspect(self.on_calendar):
            self.inspect(full=False)
        # Reading: a calendar date stands once set. availopt moves it when a repair changes the known stage's interval.
        self.left["inspection_due"] = self.interval()
        self.end_if_instant()

    def end_if_instant(self):
        if self.found is not None and self.left["inspected"] == 0:
            self.inspected()  # Reading: an inspection that takes no time stops nothing.

    def inspect(self, full):
        self.false_alarm = False
        self.looks += 1
        self.found = self.stage_seen_if_failed(full) if self.failure else self.stage_seen()
        inspection = self.inspections[self.found]
        self.left["inspected"] = draw(inspection.get("takes", 0), self.rng)
        self.plant.pay(inspection)

    def stage_seen(self):
        finds = self.inspections[self.stage].get("finds", 1)
        if isinstance(finds, str | dict):
            reading = choose(finds, self.rng)
            self.false_alarm = reading == "failed"
            return self.stage if self.false_alarm else self.names.index(reading)
        return self.stage if self.rng.random() < finds else self.known

    def stage_seen_if_failed(self, full):
        if "finds_failed" in self.inspections[self.stage] and (full or self.sort != "untestable"):
            reading = choose(self.inspections[self.stage]["finds_failed"], self.rng)
            self.missed = reading != "failed"
            return self.names.index(reading) if self.missed else self.stage
        finds = self.inspections[self.stage].get("finds", 1)
        if isinstance(finds, str | dict):
            finds = self.spec.get("inspection", {}).get("finds", 1)
        self.missed = not (self.rng.random() < finds and (full or self.sort != "untestable"))
        return self.known if self.missed else self.stage

    def inspected(self):
        if not self.false_alarm:
            self.known = self.found
        inspection, self.found = self.inspections[self.found], None
        self.restart_interval()
        if self.false_alarm:
            self.order(self.spec.get("corrective"))
        elif self.failure and not self.missed:
            self.sort = "testable"
            self.order_corrective()
        else:
            self.order(inspection.get("then"))
            self.missed = self.missed and self.repair is not None
