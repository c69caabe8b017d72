"""A block's results from those of its members, without building their product and without subtracting."""

from collections.abc import Iterable, Sequence

import numpy as np

from ...blocks import Block, count_of
from ...causes import Account
from ...components import Component
from ...errors import NotExact, NotExactForSome
from ...methods import METHODS
from ...numbers import Array, Numbers
from ..outcome import NO, Chances, LongRun, add_to
from ..parts import Bracket
from . import networks, shared_units
from .k_of_n import Counted
from .shared_units import present

#: Each member's result, and its number of copies.
Members = Sequence[tuple[LongRun, Array]]


def structure(block: Block, numbers: Numbers, members: Counted) -> Chances:
    """From those of the members of its `Part`, in order. Any that no candidate has may be left out."""
    if shared_units.is_woven(block):
        return shared_units.chances(block, numbers, members)
    return networks.chances_apart(block, numbers, members)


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
    spares: dict[Account, Array] = {}
    split = NO
    for result, count in members:
        add_to(work, result.work, count)
        add_to(spares, result.spares, count)
        split = split | result.split
    downtime = _blame(block, numbers, members, chances) if detail else None
    method = method_of([result for result, _ in members])
    return LongRun(method, up, down, stops, work, downtime, rhythmic=beating > 0, split=split, spares=spares)


def _blame(block: Block, numbers: Numbers, results: Members, members: Counted) -> dict[Account, Array] | None:
    """A block's downtime is shared equally among the members that are down at each moment."""
    if any(result.downtime is None for result, count in results if count.any()):
        return None
    if shared_units.is_woven(block):
        weights = shared_units.shares(block, numbers, members)
    else:
        weights = networks.shares_apart(block, numbers, members)
    if weights is None:
        return None
    if block.kind == "parallel" and any(isinstance(member, Bracket) for member in block.members):
        weights = _without_brackets(block, numbers, weights)
    downtime: dict[Account, Array] = {}
    for (result, count), weight in zip(results, weights, strict=True):
        if count.any():
            add_to(downtime, result.downtime or {}, weight)
    return downtime


def _without_brackets(block: Block, numbers: Numbers, weights: list[Array]) -> list[Array]:
    """A one-of-many block is down only with all its members, so a bracket takes a share for each of its own."""
    members = present(block.members, numbers, len(weights))
    sizes = [_copies(it.members, numbers) if isinstance(it, Bracket) else np.ones(1) for it in members]
    in_all = sum((size * numbers[count_of(it)] for size, it in zip(sizes, members, strict=True)), np.zeros(1))
    scale = _copies(members, numbers) / np.maximum(in_all, 1)
    return [weight * size * scale for weight, size in zip(weights, sizes, strict=True)]


def _copies(members: Sequence[Block | Component], numbers: Numbers) -> Array:
    return sum((numbers[count_of(member)] for member in members), np.zeros(1))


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
    shares = None
    if detail and alive.all() and all(result.downtime is not None for result, _ in members):
        shares = {account: share * up for account, share in downtime.items()}
    return LongRun(
        method=method_of([result for result, _ in members]),
        up=up,
        down=np.where(alive, down_per_up * up, 1.0),
        stops=stops_per_up * up,
        work={account: rate * up for account, rate in work.items()},
        downtime=shares,
        rhythmic=none_drifts & some_beat & alive,
        split=NO,
    )
