"""A plain event simulator for a model that is written as states."""

from reference.accounts import History
from reference.times import INSTANT, NEVER, choose, draw


class Diagram(History):
    def __init__(self, model, rng, hours_in_unit=1):
        super().__init__(model, rng, hours_in_unit)
        capacities = [state["capacity"] for state in model["states"].values() if state["up"] and "capacity" in state]
        self.demand = model.get("demand", max(capacities, default=NEVER))
        self.enter(model.get("start", next(iter(model["states"]))))

    def enter(self, name):
        self.state = self.model["states"][name]
        self.become(self.state["up"])
        leaving = [it for it in self.model["transitions"] if it["from"] == name]
        race = [(draw(it["after"], self.rng), it) for it in leaving]
        self.left, self.winner = min(race, key=lambda runner: runner[0], default=(NEVER, None))

    def flow(self):
        return self.state.get("capacity", NEVER)

    def step(self, end):
        """Go on to the next event or to `end`, and say whether there was an event."""
        span = min(self.left, end - self.now, *(cycle.left["next_step"] for cycle in self.cycles))
        self.account(span, self.state.get("cost_rate", 0))
        self.left -= span
        for cycle in self.cycles:
            cycle.left["next_step"] -= span
        stepping = [cycle for cycle in self.cycles if cycle.left["next_step"] <= INSTANT]
        for cycle in stepping:
            cycle.next_step()
        if self.left > INSTANT:
            return bool(stepping)
        self.spend(self.price(self.winner, "cost"))
        self.enter(choose(self.winner["to"], self.rng))
        return True
