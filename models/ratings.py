"""A table of condition ratings, and the readings of an inspection, as matrices of chances.

A condition is the place of a stage, or the number of stages for a failure. The numbers are the first candidate's.
"""

import numpy as np

from .components import FAILURE, LAST_KNOWN, TRUE_STAGE, Component
from .numbers import Array, Numbers
from .values import Choice, mean_or_never


def _row(choice: Choice, place: int, stages: int, numbers: Numbers) -> Array:
    """The chance of each condition, and last of `LAST_KNOWN`, for a unit in the stage at this place."""
    columns = {TRUE_STAGE: place, FAILURE: stages, LAST_KNOWN: stages + 1}
    row = np.zeros(stages + 2)
    for target, chance in choice:
        row[columns.get(target, target)] += numbers.first(chance)
    return row


def move_chances(part: Component, numbers: Numbers) -> Array:
    """Of a `rated` part, over one step, as (from, to). A failed one stays failed."""
    stages = len(part.stages)
    chances = np.eye(stages + 1)
    for place, stage in enumerate(part.stages):
        chances[place] = _row(stage.moves, place, stages, numbers)[:-1]
    return chances


def wear_times(part: Component, numbers: Numbers) -> list[float]:
    """The mean running time until wear takes it out of each stage, by a table or not. Infinite if it never does."""
    means = [mean_or_never(stage.wear, numbers) for stage in part.stages]
    if not part.rated:
        return means
    for place, stage in enumerate(part.stages):
        leaving = sum(numbers.first(chance) for to, chance in stage.moves if to != place)
        means[place] = means[place] / leaving if leaving else np.inf
    return means


def reading_chances(part: Component, numbers: Numbers, failed: bool = False) -> Array:
    """As (true stage, reading), of a working part, or of one that has `failed` in that stage.

    After the conditions comes one more column: an inspection that misses, and so sees the stage last known.
    """
    visits = [stage.inspection for stage in part.stages]
    choices = [visit.finds_failed if failed else visit.finds for visit in visits]
    return np.array([_row(choice, place, len(visits), numbers) for place, choice in enumerate(choices)])
