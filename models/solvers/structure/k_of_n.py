"""A series or parallel block of independent members, without building their product and without subtracting."""

from collections.abc import Sequence

import numpy as np

from ... import limits
from ...blocks import Block
from ...numbers import Array, Numbers
from ..outcome import Chances

#: Each member's chances, and its number of copies.
Counted = Sequence[tuple[Chances, Array]]


def _sizes(block: Block, numbers: Numbers, counts: Sequence[Array]) -> tuple[Array, Array]:
    """How many members must be up, and how many being down stops the block."""
    total = sum(counts, np.zeros(1))
    need = np.maximum(total, 1) if block.kind == "series" else numbers[block.need]
    return need, np.maximum(total - need + 1, 0)


def chances(block: Block, numbers: Numbers, members: Counted) -> Chances:
    """Counts the independent members that are up, or those that are down if that list is shorter.

    `tally[j]` is the chance of j, with the last entry standing for all more; `flux[j]` is the rate of stops of a
    member while the count among the others is j. A member that is counted with the chance p, is not with the chance
    q, and stops at the rate w, gives

        tally'[j] = q·tally[j] + p·tally[j − 1],    flux'[j] = q·flux[j] + p·flux[j − 1] + w·tally[j].

    The block stops when a member does while the others are one short of the threshold. For both recursions see Rushdi,
    Ba-Rukab and Rushdi, on the failure frequency of k-out-of-n systems, JKAU Eng. Sci. 27 (2016) 15-31.
    """
    need, fatal = _sizes(block, numbers, [count for _, count in members])
    of_down = fatal.max() <= need.max()
    threshold = fatal if of_down else need
    shapes = [column.shape for member, count in members for column in (*member, count)]
    shape = np.broadcast_shapes(threshold.shape, *shapes)
    levels = max(int(threshold.max()), 1) + 1
    tally, flux = np.zeros((2, levels, *shape))
    tally[0] = 1
    for member, count in members:
        chance, against = (member.down, member.up) if of_down else (member.up, member.down)
        for copy in range(int(count.max())):
            present = count > copy
            counted = present * chance
            uncounted = np.where(present, against, 1.0)
            flux[1:] = flux[1:] * uncounted + flux[:-1] * counted
            flux[0] *= uncounted
            flux += tally * (present * member.stops)
            moved = tally[:-1] * counted
            tally[:-1] *= uncounted
            tally[1:] += moved
    level = np.arange(levels).reshape(-1, *[1] * len(shape))
    reached = (tally * (level >= threshold)).sum(axis=0)
    short = (tally * (level < threshold)).sum(axis=0)
    stops = (flux * (level == threshold - 1)).sum(axis=0)
    if of_down:
        return Chances(up=short, down=reached, stops=stops)
    return Chances(up=reached, down=short, stops=stops)


def shares(block: Block, numbers: Numbers, members: Counted) -> list[Array] | None:
    """The weight with which each member's downtime counts in the block's, for all its copies. None if too many.

    The members that are down at each moment share equally, so the weight is E[1/N if N stops the block, else 0], where
    N is the number down, itself included. The members before it and those after it are each summed up in one pass.
    """
    _, fatal = _sizes(block, numbers, [count for _, count in members])
    copies = [(place, count > copy) for place, (_, count) in enumerate(members) for copy in range(int(count.max()))]
    each = [
        (np.where(present, members[place][0].up, 1.0), present * members[place][0].down) for place, present in copies
    ]
    size = max([len(fatal), *(len(column) for pair in each for column in pair)])
    most = min(_most_down([down for _, down in each], fatal), len(copies))
    if len(copies) * most * size > limits.BLOCK_SHARES:
        return None

    # expected[i][j]: the expected share of copy i when it is down, if j copies before it are down too.
    number_down = np.arange(1, most + 1)[:, None]
    expected = [(number_down >= fatal) / number_down]
    for up, down in reversed(each[1:]):
        later = np.concatenate([expected[-1], expected[-1][-1:]])
        expected.append(later[:-1] * up + later[1:] * down)
    expected.reverse()

    weights = [np.zeros(1)] * len(members)
    down_before = np.zeros((most, size))  # the chance of each number down among the copies so far
    down_before[:1] = 1
    for (place, present), (up, down), share in zip(copies, each, expected, strict=False):
        weights[place] = weights[place] + present * (down_before * share).sum(axis=0)
        one_more = down_before[:-1] * down
        down_before *= up
        down_before[1:] += one_more
    return weights


def _most_down(downs: list[Array], fatal: Array) -> int:
    """A number of members down that is as good as never passed, even when the block is down."""
    mean = float(sum(downs, np.zeros(1)).max())
    return int(fatal.max() + mean + 10 * np.sqrt(mean)) + 30
