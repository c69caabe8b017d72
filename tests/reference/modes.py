"""One way in which a unit fails: its stages, its shocks and the inspections that find them."""

from reference.planned import Part
from reference.times import NEVER, choose, draw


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
        self.found = None  # the stage found by the inspection under way
        today = spec.get("start", {}).get("stage", self.names[0])
        self.enter(self.names.index(choose(today, self.rng)), self.run_time)
        self.known = self.stage if isinstance(today, str) else 0
        self.left["inspection_due"] = self.inspections[0].get("first", self.interval())

    def state(self):
        return self.stage, self.failure, self.repair, self.chance, self.found

    def inspecting(self):
        return self.found is not None

    def out(self):
        offline = self.found is not None and not self.inspections[self.found].get("online")
        return bool(self.failure or self.repair or offline)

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
        return draw(self.inspections[self.stage if self.plant.restart else self.known].get("every"), self.rng)

    def enter(self, stage, age=0.0):
        self.stage, self.age = stage, age
        self.left["wear"] = draw(self.stages[stage].get("wear"), self.rng, age)
        self.left["shock"] = draw(self.stages[stage].get("shock"), self.rng, age)

    def running_clocks(self, runs):
        inspected = self.found is not None
        runs = runs and not (inspected and self.plant.restart)
        clocks = super().running_clocks(runs)
        if inspected:
            clocks.append("inspected")
        if runs:
            clocks += ["wear", "shock"]
        if self.left["inspection_due"] < NEVER and (self.on_calendar or not (inspected or self.under_work())):
            clocks.append("inspection_due")
        return clocks

    def run(self, span):
        self.run_time += span
        self.age += span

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
            self.found = None
            self.restart_interval()  # Reading: a cancelled inspection has ended.

    def order_corrective(self):
        corrective = self.spec.get("corrective")
        self.order(self.spec.get("after_shock", corrective) if self.failure == "shock" else corrective)

    def fail(self, how):
        self.failure = how
        self.call_off()
        if not self.spec.get("hidden"):
            self.order_corrective()

    def restore(self, repair):
        to = repair.get("to", "new")
        if to == "same":
            self.enter(self.stage, self.age * repair.get("age", 1))
            self.run_time *= repair.get("age", 1)
        else:
            self.enter(0 if to == "new" else self.names.index(to))
            self.renew()
        self.failure = None
        self.known = self.stage
        self.restart_interval()

    def wear(self):
        if self.stage + 1 < len(self.stages):
            self.enter(self.stage + 1)
        else:
            self.fail("wear")

    def shock(self):
        self.fail("shock")

    def inspection_due(self):
        abandoned = self.failure and not self.spec.get("hidden")  # Reading: one known to stay failed is left alone.
        skipped = self.on_calendar and self.plant.shutdown
        if not (self.under_work() or self.found is not None or abandoned or skipped):
            self.found = self.known = self.stage
            inspection = self.inspections[self.found]
            self.left["inspected"] = draw(inspection.get("takes", 0), self.rng)
            self.plant.pay(inspection)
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
