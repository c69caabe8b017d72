"""Plays a rule in the simulator."""

from dataclasses import replace
from itertools import product
from typing import Any, cast

import numpy as np

from .. import limits, metrics
from ..numbers import Indices
from ..request import Case, Request, Solved
from ..simulation.batch import simulate_under
from ..simulation.ruling import Axis, Ruling
from ..simulation.workspace import of_layout
from ..solvers.chains.reachability import STATES
from ..solvers.chains.state_keys import Packing
from ..tables import Offer, records
from .grid import Grid
from .situations import Situations


def played(situations: Situations, paths: Indices, request: Request) -> Solved:
    ruled = situations.process.ruled
    wanted = (metrics.LIFE_CYCLE, *metrics.TOTALS) if ruled.life else metrics.LONG_RUN
    request = replace(request, max_events=min(request.max_events, limits.RULE_EVENTS))
    request = replace(
        request, method="simulate", wanted=frozenset(wanted), focus=ruled.task.minimize, spread=False, luck=()
    )
    made = of_layout(ruled.lay_out()[0]).bound(ruled.numbers)
    case = Case(ruled.model, ruled.likeness, ruled.numbers, 0.0, request)
    return simulate_under(case, made, _ruling(situations, paths))


def _ruling(situations: Situations, paths: Indices) -> Ruling:
    process = situations.process
    grid, states, task = process.grid, process.grid.axes.states, process.ruled.task
    count = int(states.walk.cursor[STATES])
    copies = np.tile(np.arange(count)[:, None], 2)
    copies[states.origins[states.paid], 1] = np.flatnonzero(states.paid)
    forms, firsts = _runs(situations.forms_along(paths))
    nearest = _nearest(grid, situations.nodes)
    turns = np.where(nearest < 0, 0, firsts.reshape(process.phases, -1)[:, nearest]).astype(np.int32, order="C")
    offers = np.concatenate([states.offers, records([Offer()], Offer)], dtype=states.offers.dtype)
    return Ruling(
        review=task.review or 0.0,
        first=int(not process.ruled.life),
        last=process.phases if process.ruled.life else np.iinfo(np.int64).max,
        penalty=task.penalty,
        packing=records(states.packing, Packing),
        key=cast(Any, np.zeros(states.walk.keys.shape[1], np.int64)),
        table=states.walk.table,
        keys=states.walk.keys,
        copies=copies,
        axes=records(grid.axes.axes, Axis),
        scales=grid.scales,
        offsets=grid.offsets,
        turns=turns,
        orders=cast(Any, offers[forms]),
    )


def _nearest(grid: Grid, nodes: Indices) -> Indices:
    """For each node, the place among these of a near one in the same state, or -1.

    The simulator's readings are rounded, and so may come to a node that the process itself never decides in.
    """
    nearest = np.full(grid.size, -1)
    nearest[nodes] = np.arange(len(nodes))
    lacking = np.flatnonzero(np.isin(grid.state, grid.state[nodes]) & (nearest < 0))
    while len(lacking):
        for axis, way in product(range(len(grid.axes.axes)), (-1, 1)):
            scales, beside = grid.scales[grid.state[lacking], axis], grid.points[lacking, axis] + way
            inside = (beside >= 0) & (beside < scales["size"])
            nearest[lacking[inside]] = nearest[(lacking + way * scales["stride"])[inside]]
            lacking = lacking[nearest[lacking] < 0]
    return nearest


def _runs(forms: Indices) -> tuple[Indices, Indices]:
    """An empty run and then the distinct ones, each closed by -1; and where each situation's begins."""
    closed_up = np.take_along_axis(forms, np.argsort(forms < 0, axis=0, kind="stable"), axis=0)
    runs, places = np.unique(closed_up.T, axis=0, return_inverse=True)
    return np.append(-1, runs.ravel()), 1 + places.ravel() * runs.shape[1]
