"""Finds a stock that a study varies in vain: beside a reorder point that stays put, it only fills the first shelf.

This is read from the model, since in a simulation the start leaves a noise that looks like an effect.
"""

from collections.abc import Iterator
from dataclasses import replace

from ...models.metrics import LONG_RUN
from ...models.numbers import ZERO
from ...models.plant import Plant
from ..description.cautions import Caution
from ..metric_names import metric_of
from ..phrases import listed_in_full
from .findings import Findings


def starting_stocks(findings: Findings) -> dict[str, list[str]]:
    """The varied parameters that set nothing but the stock of such stores, each with the names of those."""
    study, evaluator = findings.study, findings.evaluator
    binding = evaluator.bind()
    plant = binding.model.form
    if not (isinstance(plant, Plant) and plant.stores and _asks_of_long_run(findings)):
        return {}
    varied = list(dict.fromkeys([*study.choices, *study.vary, *study.factors]))
    fixed = [store for store in plant.stores if not evaluator.follows(store.reorder_at, varied)]
    emptied = tuple(replace(store, stock=ZERO) if store in fixed else store for store in plant.stores)
    other_slots = binding.model.survey.slots | replace(plant, stores=emptied).survey.slots
    found = {}
    for name in varied:
        stores = [store.name for store in fixed if evaluator.follows(store.stock, [name])]
        if stores and not binding.names_with(name) and not any(evaluator.follows(it, [name]) for it in other_slots):
            found[name] = stores
    return found


def _asks_of_long_run(findings: Findings) -> bool:
    """Over a period, the first shelf does count."""
    study = findings.study
    asked = study.goal.quantities if study.goal else [study.metric]
    if any(asked):
        return all(metric_of(name) in LONG_RUN for name in asked)
    return not findings.evaluator.wording.end


def stock_cautions(findings: Findings) -> Iterator[Caution]:
    for name, stores in starting_stocks(findings).items():
        called = findings.evaluator.wording.full_name(name)
        spares = listed_in_full(f'"{store}"' for store in stores)
        message = (
            f"{called} only sets how many of {spares} there are at the start. In the long run, reorder_at and "
            "order_size decide how many are held. Vary reorder_at instead, or make it follow the stock, as in "
            f"reorder_at: ${name} - 1."
        )
        yield "no_effect", message
