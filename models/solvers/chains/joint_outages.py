"""The share of the time for which several units of a plant are out together, from the states of its chain."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...copies import chance_among
from ...edits import with_components
from ...layout import lay_out
from ...numbers import ONE, Numbers
from ...plant import Plant
from ..dispatch import SOLVERS
from . import by_chain, semimarkov
from .statespace import chain_of


class JointOutages:
    """For one candidate. Raises `NotExact` if the plant has no chain."""

    def __init__(self, plant: Plant, numbers: Numbers) -> None:
        (solver,) = (solver for solver in SOLVERS if solver.long_run is by_chain.long_run)
        plant.require_within(solver.supports)
        # Only the chain of a plant with capacities keeps the conditions of its units.
        chain = chain_of(with_components(plant, lambda part: replace(part, capacity=ONE)), numbers)
        assert chain.conditions is not None
        self._time = semimarkov.long_run(chain, numbers, False)[1][:, 0]
        layout = lay_out(plant, plant.sizes_in(numbers))
        self._units: dict[str, dict[int, list[int]]] = {}
        for place, (unit, (_, copy)) in enumerate(zip(layout.tables.units, layout.copies, strict=True)):
            self._units.setdefault(layout.owners[unit.component], {}).setdefault(copy, []).append(place)
        self._able = chain.conditions["able"]

    def all_out(self, out: Mapping[str, int]) -> float:
        """The mean over all the ways to choose so many copies of each."""
        share = self._time
        for name, chosen in out.items():
            copies = self._units[name].values()
            down = np.sum([~self._able[:, units].all(axis=1) for units in copies], axis=0)
            share = share * chance_among(down, len(copies), chosen)
        return float(share.sum())
