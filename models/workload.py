"""How many candidates make one task. It depends on the model alone, so that results never depend on who runs them."""

import math
from dataclasses import replace

import numpy as np

from .diagram import Diagram
from .methods import EXACT_METHODS, FAILED, METHODS
from .metrics import LIFE_CYCLE, TOTALS
from .model import Model
from .numbers import ZERO, Numbers, Slot
from .plant import Plant
from .request import SPREAD, Request
from .solve import solve
from .solvers.parts import divide

_MOST = 8192
#: About a second's work, in states times candidates.
_STATES = 1 << 19
#: The candidates of a slow method; and how many times longer a course takes than a long run.
_SLOW, _OVER_TIME = 128, 30


def rows_per_task(model: Model, numbers: Numbers, request: Request, horizon: Slot) -> int:
    """Judged by the method that the first candidate takes."""
    if request.uncoupled:
        return _MOST  # its units are solved once for each of their own distinct numbers, so large batches pay
    first = numbers.take(np.zeros(1, int))
    method = _exact_method(model, first, request, horizon)
    if method is None:
        return _when_simulated(request)
    if EXACT_METHODS[method].slow:
        return _SLOW
    rows = _STATES / _states(model.form, first)
    over_time = horizon != ZERO or (model.life is not None and request.wants(LIFE_CYCLE, *TOTALS))
    if over_time and method != "lifetime":
        rows /= _OVER_TIME
    return int(np.clip(rows, 1, _MOST))


def _exact_method(model: Model, first: Numbers, request: Request, horizon: Slot) -> str | None:
    """None if the candidate fails, or any of it is simulated."""
    if request.method == "simulate" or (request.spread and request.wants(SPREAD)):
        return None
    tried = solve(model, first, replace(request, method="exact", detail=False, spread=False), horizon)
    if tried.method[0] == FAILED or (request.method == "auto" and tried.notes):
        return None
    return str(METHODS[tried.method[0]])


def _when_simulated(request: Request) -> int:
    if request.streamed:
        return 32
    if request.rough or request.method == "exact":
        return 16
    return 1


def _states(form: Plant | Diagram, first: Numbers) -> float:
    """Roughly, in all the parts that are solved apart."""
    if isinstance(form, Diagram):
        return len(form.states)
    leaves = (leaf.plant.components for leaf in divide(form).leaves)
    bits = (sum(len(it.stages) * math.log2(first.first(it.count) + 1) for it in parts) for parts in leaves)
    return sum(2 ** min(count, 30) for count in bits)
