"""A block's results from those of its members, without building their product and without subtracting."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..errors import NotExact, NotExactForSome
from ..methods import METHODS
from ..numbers import Array, Numbers
from ..plant import Account, Block
from .outcome import NO, Chances, LongRun, add_to

#: Each member's result, and its number of copies.
Members = Sequence[tuple[LongRun, Array]]
#: Downtime is not broken down if the copies, times the most that are down, times the candidates, are above this.
_MOST_SHARES = 3e7


def _sizes(block: Block, numbers: Numbers, counts: Sequence[Array]) -> tuple[Array, Array]:
    """How many members must be up, and how many being down stops the block."""
    total = sum(counts, np.zeros(1))
    need = np.maximum(total, 1) if block.kind == "series" else numbers[block.need]
    return need, np.maximum(total - need + 1, 0)


def structure(block: Block, numbers: Numbers, members: Sequence[tuple[Chances, Array]]) -> Chances:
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


def most_general(methods: Iterable[str]) -> str:
    return max(methods, key=METHODS.index, default="lifetime")


def method_of(results: Sequence[LongRun]) -> str:
    """The most general of the methods that these results needed."""
    return most_general(result.method for result in results)


def beats(members: Members) -> Array:
    """How many of them may keep a fixed beat."""
    return sum((result.rhythmic * count for result, count in members), np.zeros(1))


def independent(block: Block, numbers: Numbers, members: Members, detail: bool) -> LongRun:
    """Members that never affect each other. Their long runs are independent only if one at most keeps a fixed beat."""
    beating = beats(members)
    if (beating > 1).any():
        refusal = NotExact if (beating > 1).all() else NotExactForSome
        raise refusal("several units keep a fixed beat, so their outages may always coincide")
    chances = [(Chances(result.up, result.down, result.stops), count) for result, count in members]
    up, down, stops = structure(block, numbers, chances)
    work: dict[Account, Array] = {}
    split = NO
    for result, count in members:
        add_to(work, result.work, count)
        split = split | result.split
    downtime = _blame(block, numbers, members) if detail else None
    method = method_of([result for result, _ in members])
    return LongRun(method, up, down, stops, work, downtime, rhythmic=beating > 0, split=split)


def _blame(block: Block, numbers: Numbers, members: Members) -> dict[Account, Array] | None:
    """Shares the block's downtime equally among the members that are down at each moment.

    A member's downtime counts with the weight E[1/N if N stops the block, else 0], where N is the number down, itself
    included. The members before it and those after it are each summed up in one pass.
    """
    _, fatal = _sizes(block, numbers, [count for _, count in members])
    copies = [(result, count > copy) for result, count in members for copy in range(int(count.max()))]
    size = max([len(fatal), *(max(len(result.up), len(present)) for result, present in copies)])
    chances = [(np.where(present, result.up, 1.0), present * result.down) for result, present in copies]
    most = min(_most_down([down for _, down in chances], fatal), len(copies))
    if any(result.downtime is None for result, _ in copies) or len(copies) * most * size > _MOST_SHARES:
        return None

    # shares[i][j]: the expected share of member i when it is down, if j members before it are down too.
    number_down = np.arange(1, most + 1)[:, None]
    shares = [(number_down >= fatal) / number_down]
    for up, down in reversed(chances[1:]):
        later = np.concatenate([shares[-1], shares[-1][-1:]])
        shares.append(later[:-1] * up + later[1:] * down)
    shares.reverse()

    downtime: dict[Account, Array] = {}
    down_before = np.zeros((most, size))  # the chance of each number down among the members so far
    down_before[0] = 1
    for (result, present), (up, down), share in zip(copies, chances, shares, strict=False):
        add_to(downtime, result.downtime or {}, present * (down_before * share).sum(axis=0))
        one_more = down_before[:-1] * down
        down_before *= up
        down_before[1:] += one_more
    return downtime


def _most_down(downs: list[Array], fatal: Array) -> int:
    """A number of members down that is as good as never passed, even when the block is down."""
    mean = float(sum(downs, np.zeros(1)).max())
    return int(fatal.max() + mean + 10 * np.sqrt(mean)) + 30


def halting(members: Members, detail: bool) -> LongRun | None:
    """A series in which each member runs only while all are up. None if the formula does not hold.

    With U and A the shares of time down and up, U/A = Σ Uᵢ/Aᵢ, and likewise for each rate in place of U. This is the
    series "in suspended animation" of Barlow, Engineering Reliability, section 8.4.
    """
    down_per_up, stops_per_up, copies, dead_copies = np.zeros((4, 1))
    work: dict[Account, Array] = {}
    downtime: dict[Account, Array] = {}
    none_drifts, some_beat = ~NO, NO
    for result, count in members:
        present = count > 0
        dead = present & (result.up == 0)
        works_while_dead = any((dead & (rate > 0)).any() for rate in result.work.values())
        if (present & result.split).any() or works_while_dead:
            return None
        weight = np.where(result.up > 0, count / result.up, 0.0)
        down_per_up = down_per_up + weight * result.down
        stops_per_up = stops_per_up + weight * result.stops
        add_to(work, result.work, weight)
        add_to(downtime, result.downtime or {}, weight)
        copies = copies + count
        dead_copies = dead_copies + dead * count
        none_drifts = none_drifts & (result.rhythmic | (result.down == 0) | ~present)
        some_beat = some_beat | result.rhythmic
    alive = (dead_copies == 0) & (copies > 0)
    up = alive / (1 + down_per_up)
    known = detail and alive.all() and all(result.downtime is not None for result, _ in members)
    return LongRun(
        method=method_of([result for result, _ in members]),
        up=up,
        down=np.where(alive, down_per_up * up, 1.0),
        stops=stops_per_up * up,
        work={account: rate * up for account, rate in work.items()},
        downtime={account: share * up for account, share in downtime.items()} if known else None,
        rhythmic=none_drifts & some_beat & alive,
        split=NO,
    )
