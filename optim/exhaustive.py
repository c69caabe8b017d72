"""Evaluates every point of a discrete space."""

import numpy as np

from .ledger import Ledger
from .scored import join

_MOST_REMEMBERED = 200_000
_LEADERS_KEPT = 200


def explore(ledger: Ledger, chunk: int, rng: np.random.Generator) -> None:
    """Go through the space in order, a chunk at a time, and now and then forget the points that have lost."""
    space = ledger.space
    cache = ledger.caches[0]
    limit = _MOST_REMEMBERED
    for first in range(0, space.combinations, chunk):
        ledger.score(space.enumerated(first, min(first + chunk, space.combinations)))
        known = cache.known
        if len(known) > limit:
            cache.keep_only(join(cache.recall(ledger.start), known[known.front()], known.leaders(_LEADERS_KEPT)))
            limit = _MOST_REMEMBERED + 2 * len(cache.known)
