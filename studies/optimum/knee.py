"""The best compromise on a front, and why it is that.

The knee of a front depends on where the front ends, and knows no prices. Where the model prices downtime, it could
pay any multiple of that price for an hour saved. So a policy is passed over if it overpays: if another one, with more
downtime and no worse in any third objective, is cheaper even with each hour counted at twice its price.
Lost output that has a price counts as downtime does.
"""

from typing import NamedTuple

import numpy as np

from ...models.discounting import annuity
from ...models.metrics import CHANCES, LIFE_CYCLE, MEAN_PRODUCTION, OUTPUT
from ...models.numbers import ZERO, Array, Indices
from ...optim.pareto import compromises
from ..results.rows import Rows
from ..search.scoring import Scorer
from ..wording import FEW_VARIABLES

#: The objectives that are money. The first that a study has is weighed against downtime.
_MONEY = ("cost_rate", LIFE_CYCLE, "total_cost", "price")
_DOWNTIME = ("availability", "unavailability", "mean_availability", "total_downtime", *OUTPUT, MEAN_PRODUCTION)
_BEND = "where the front bends most: past it, a gain in one objective takes ever more of another"


class _Trade(NamedTuple):
    """For each row: all its `money` with downtime at its price, that `downtime` cost alone, and its `other` scores."""

    money: Array
    downtime: Array
    other: Array

    def overpays(self, row: int) -> bool:
        doubled = self.money + self.downtime
        rivals = (self.downtime > self.downtime[row]) & (self.other <= self.other[row]).all(axis=1)
        return bool((doubled[rivals] < doubled[row]).any())


def choose_knee(scorer: Scorer, rows: Rows, scores: Array) -> tuple[int, str]:
    """The row, and a sentence on why it was chosen."""
    order = _by_shape(rows, scores)
    bend = int(order[0])
    names = [objective.name for objective in scorer.goal.objectives]
    money = next((name for name in _MONEY if name in names), None)
    stated, loss = _prices(scorer)
    if not (stated and money and set(names) & set(_DOWNTIME)):
        return bend, f"It lies {_BEND}."
    if (trade := _trade(scorer, rows, scores, money)) is None:
        return bend, f"It lies {_BEND}. To weigh the price against {stated}, give the model a life_cycle."
    row = next(int(row) for row in order if not trade.overpays(row))
    if row == bend:
        reason = f"It lies where the front bends most, and the {loss} that it saves costs under twice {stated}."
    else:
        reason = f"It avoids the bend in the front, where saving {loss} costs over twice {stated}."
    if trade.other.size:  # money alone cannot decide between them
        return row, reason
    return row, f"{reason} {_of_cheapest(scorer, rows, trade, row, money, loss)}"


def _prices(scorer: Scorer) -> tuple[str, str]:
    """The prices that the model states, if any, and what they are the prices of."""
    binding = scorer.evaluator.bind()
    words = scorer.evaluator.wording
    stated = []
    loss = "downtime"
    mean = dict.fromkeys(binding.model.cycle_of, "mean ")
    if price := binding.value(binding.model.downtime_cost):
        stated.append(
            f"the {mean.get(binding.model.downtime_cost, '')}downtime_cost of {words.quantity('cost_rate', price)}"
        )
    if price := binding.value(binding.model.shortfall_cost):
        stated.append(f"the {mean.get(binding.model.shortfall_cost, '')}shortfall_cost of {words.money(price)}")
        loss = "output"
    return " and ".join(stated), loss


def _by_shape(rows: Rows, scores: Array) -> Indices:
    """A design that never works is cheap, so it is on the front; but it must not set the scale for the others."""
    chances = [rows.solved.metrics[name] for name in CHANCES if name in rows.solved.metrics]
    working = np.flatnonzero(np.any([chance > 0 for chance in chances], axis=0))
    if not len(working):
        return compromises(scores)
    return np.concatenate([working[compromises(scores[working])], np.setdiff1d(np.arange(len(rows)), working)])


def _trade(scorer: Scorer, rows: Rows, scores: Array, money: str) -> _Trade | None:
    """None for a purchase price with no life over which to set it against downtime."""
    binding = scorer.evaluator.bind()
    metric = rows.solved.metric
    names = [objective.name for objective in scorer.goal.objectives]
    other = scores[:, [name not in (money, *_DOWNTIME) for name in names]]
    per_hour, per_unit = (binding.value(slot) for slot in (binding.model.downtime_cost, binding.model.shortfall_cost))
    lasting = per_hour * metric("unavailability")
    over_period = per_hour * (1 - metric("mean_availability"))
    if per_unit:
        lasting = lasting + per_unit * metric("shortfall_rate")
        over_period = over_period + per_unit * binding.demand * (1 - metric(MEAN_PRODUCTION))
    life = binding.model.life
    if money == "cost_rate":
        return _Trade(metric(money), lasting, other)
    if money == "total_cost":
        return _Trade(metric(money), over_period * binding.value(binding.horizon or life or ZERO), other)
    if life is None:
        return None
    # The losses are taken as even over the life, which is near enough to weigh a compromise.
    rate = lasting if binding.horizon not in (ZERO, life) else over_period
    return _Trade(metric(LIFE_CYCLE), annuity(binding.value(life), binding.value(binding.model.decay)) * rate, other)


def _of_cheapest(scorer: Scorer, rows: Rows, trade: _Trade, knee: int, money: str, loss: str) -> str:
    """If an hour is worth just what the model says, money alone decides."""
    words = scorer.evaluator.wording
    cheapest = int(np.argmin(np.nan_to_num(trade.money, nan=np.inf)))
    if trade.money[cheapest] >= trade.money[knee]:
        return "At that price it is also the cheapest of them."
    whole = LIFE_CYCLE if money == "price" else money
    row = rows.row(cheapest)
    policy = "the best of these is the cheapest"
    if len(scorer.goal.vary) <= FEW_VARIABLES:
        policy += f": {words.policy(row['parameters'], scorer.goal.vary)}"
    return f"If {loss} is worth just that price, {policy}, with {words.metric(row, whole)}."
