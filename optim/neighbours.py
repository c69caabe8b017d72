"""Polish across discrete variables, whose best values may depend on the continuous ones."""

import numpy as np

from .cache import row_keys
from .ledger import Ledger
from .polish import polish
from .problem import Floats
from .scored import Scored, join
from .space import Space

_MOST_NEIGHBOURS = 24
_MOST_MOVES = 50


def neighbour_count(space: Space) -> int:
    """The most neighbours that a point has, or 0 if they are too many to polish each."""
    count = int(np.where(space.ordered, np.minimum(space.counts - 1, 2), space.counts - 1).sum())
    return count if count <= _MOST_NEIGHBOURS else 0


def climb(ledger: Ledger, start: Floats, objective: int) -> Scored:
    """Polish the single row `start` and each of its neighbours, and move to the best until none is better.

    One more unit may pay only with a longer interval, and a population that has converged cannot find that.
    """
    space, point = ledger.space, polish(ledger, start, objective)
    seen = set(row_keys(start[:, space.discrete]))
    for _ in range(_MOST_MOVES if neighbour_count(space) else 0):
        rows = _neighbours(space, point.rows[0])
        keys = row_keys(rows[:, space.discrete])
        fresh = ledger.score(rows[[key not in seen for key in keys]])
        seen.update(keys)
        solved = [i for i in fresh.order(objective) if np.isfinite(fresh.violation[i])]
        rivals = join(point, *(polish(ledger, fresh.rows[[i]], objective) for i in solved))
        if rivals.order(objective)[0] == 0:
            break
        point = rivals.best(objective)
    return point


def _neighbours(space: Space, row: Floats) -> Floats:
    """The rows with one stepped variable moved by a step, or one categorical variable changed."""
    changes = [
        (j, place)
        for j, count, ordered in zip(space.discrete, space.counts, space.ordered, strict=True)
        for place in ((row[j] - 1, row[j] + 1) if ordered else range(count))
        if 0 <= place < count and place != row[j]
    ]
    rows = np.tile(row, (len(changes), 1))
    for neighbour, (j, place) in zip(rows, changes, strict=True):
        neighbour[j] = place
    return rows
