"""Histories per second beside a SimPy model: a fleet of 100 trucks with a store of spares and a day shift."""

import math
import random
from functools import partial
from statistics import fmean, stdev

import simpy
from common import fastest, simulated_unavailability, tailor_at_once

HORIZON = 87_600
TRUCKS, NEED, FITTERS = 100, 92, 6
SCALE, SHAPE, MEDIAN, SIGMA = 2000, 2, 16, 0.6
STOCK, REORDER_AT, ORDER_SIZE, LEAD_TIME = 20, 16, 4, (168, 504)
OPENS, CLOSES, WORKING_DAYS = 8, 16, 5


def ours(histories):
    swap = {"takes": {"lognormal": {"mu": math.log(MEDIAN), "sigma": SIGMA}}, "uses": "gearbox"}
    life = {"weibull": {"shape": SHAPE, "scale": SCALE}}
    lead_time = {"uniform": {"min": LEAD_TIME[0], "max": LEAD_TIME[1]}}
    store = {"stock": STOCK, "reorder_at": REORDER_AT, "order_size": ORDER_SIZE, "lead_time": lead_time}
    hours = {"days": ["mon", "tue", "wed", "thu", "fri"], "from": OPENS, "to": CLOSES}
    model = {
        "components": {"truck": {"count": TRUCKS, "life": life, "corrective": "swap", "repairs": {"swap": swap}}},
        "structure": {"parallel": ["truck"], "need": NEED},
        "while_down": {"wear": True},
        "spares": {"gearbox": store},
        "crews": {"fitters": {"size": FITTERS, "hours": hours}},
    }
    return simulated_unavailability(model, HORIZON, histories)


def spells(now, work):
    """The start and the end of each spell in which so many hours of work are done."""
    day = int(now // 24)
    while work > 0:
        start, end = max(now, 24 * day + OPENS), 24 * day + CLOSES
        if day % 7 < WORKING_DAYS and start < end:
            yield start, min(end, start + work)
            work -= end - start
        day += 1


class Fleet:
    """One history in SimPy."""

    def __init__(self, rng):
        self.rng, self.env = rng, simpy.Environment()
        self.fitters = simpy.Resource(self.env, FITTERS)
        self.shelf = simpy.Container(self.env, init=STOCK)
        self.position = STOCK
        self.failed, self.since, self.down_time = 0, 0.0, 0.0

    def count(self, step):
        if self.failed > TRUCKS - NEED:
            self.down_time += self.env.now - self.since
        self.failed += step
        self.since = self.env.now

    def delivery(self):
        yield self.env.timeout(self.rng.uniform(*LEAD_TIME))
        yield self.shelf.put(ORDER_SIZE)

    def repair(self, work):
        for start, end in spells(self.env.now, work):
            if start > self.env.now:
                yield self.env.timeout(start - self.env.now)
            yield self.env.timeout(end - start)

    def truck(self):
        env = self.env
        while True:
            yield env.timeout(self.rng.weibullvariate(SCALE, SHAPE))
            self.count(1)
            self.position -= 1
            if self.position <= REORDER_AT:
                self.position += ORDER_SIZE
                env.process(self.delivery())
            yield self.shelf.get(1)
            with self.fitters.request() as turn:
                yield turn
                yield from self.repair(self.rng.lognormvariate(math.log(MEDIAN), SIGMA))
            self.count(-1)

    def unavailability(self):
        for _ in range(TRUCKS):
            self.env.process(self.truck())
        self.env.run(HORIZON)
        self.count(0)
        return self.down_time / HORIZON


class TunedFleet(Fleet):
    """Works out when a repair will end, and so has no event at a change of shift."""

    def repair(self, work):
        *_, (_, end) = spells(self.env.now, work)
        yield self.env.timeout(end - self.env.now)


def with_simpy(fleet, histories):
    rng = random.Random(1)
    return [fleet(rng).unavailability() for _ in range(histories)]


if __name__ == "__main__":
    tailor_at_once()
    many, few, checked = 1024, 8, 100
    peers = (partial(with_simpy, fleet, few) for fleet in (Fleet, TunedFleet))
    (own, answer), *others = fastest(partial(ours, many), *peers, rounds=3)
    print(f"availopt: {many / own:,.0f} histories per second")
    for name, (seconds, _) in zip(("plain", "tuned"), others, strict=True):
        print(f"{name} SimPy: {few / seconds:.1f}; availopt is {many / own * seconds / few:.1f} times as fast")
    sample = with_simpy(Fleet, checked)
    error = stdev(sample) * math.sqrt(1 / many + 1 / checked)
    print(f"unavailability: availopt {answer:.4f}, SimPy {fmean(sample):.4f}; error of the difference {error:.4f}")
