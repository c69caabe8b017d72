"""Charges a chain's set-up cost once a moment. A moment is an event, and the run of instant states that follows it."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...causes import CAUSES, SETUP
from ...numbers import Flags, Indices
from .chain import Chain


def setup_charges(chain: Chain) -> Flags:
    """Which of its charges are for a set-up."""
    of_setup = np.array([cause == CAUSES[SETUP] for _, cause in chain.accounts], dtype=bool)
    return of_setup.take(chain.charges["account"])


def once_a_moment(chain: Chain) -> Chain:
    """Of a chain that charges every order. An instant state gets a second copy, for when the set-up has been paid."""
    if not (setup_charges(chain).any() and chain.instant.any()):
        return chain
    onward = chain.instant[chain.edges["target"]]
    return with_paid_copies(chain, chain.instant[chain.source], onward).chain


class Copied(NamedTuple):
    """A chain, and for each of its states and edges the one that it is a copy of. The `paid` states come last."""

    chain: Chain
    states: Indices
    edges: Indices
    paid: Flags


def with_paid_copies(chain: Chain, instant: Flags, onward: Flags, keep_all: bool = False) -> Copied:
    """The `instant` edges belong to the moment before them. After an `onward` one, it matters whether that has paid.

    With `keep_all`, every state keeps its first copy, and so its number.
    """
    of_setup = setup_charges(chain)
    size = len(chain.up)
    orders = np.zeros(len(chain.edges), dtype=bool)
    orders[chain.charges["at"][of_setup]] = True
    # State s + size is the paid copy of s, and likewise for the edges that leave it.
    source = np.concatenate([chain.source, chain.source + size])
    target = np.tile(chain.edges["target"], 2)
    paid = np.concatenate([orders, orders | instant])
    target = target + size * (paid & np.tile(onward, 2))
    kept_anyway = np.arange(size if keep_all else 0)  # as if the start led to each
    reached = _reached(np.append(source, np.zeros_like(kept_anyway)), np.append(target, kept_anyway), 2 * size)
    kept = reached[source]
    state_number, edge_number = np.cumsum(reached) - 1, np.cumsum(kept) - 1

    edges = np.tile(chain.edges, 2)[kept]
    edges["target"] = state_number[target[kept]]

    def on_kept_edges(first: Any, again: Any) -> Any:
        entries = np.concatenate([first, again])
        entries["at"][len(first) :] += len(chain.edges)
        entries = entries[kept[entries["at"]]]
        entries["at"] = edge_number[entries["at"]]
        return entries

    def in_reached_states(entries: Any) -> Any:
        """An instant copy has no time to share out."""
        again = entries[~chain.instant[entries["at"]]]
        again["at"] += size
        entries = np.concatenate([entries, again])
        entries = entries[reached[entries["at"]]]
        entries["at"] = state_number[entries["at"]]
        return entries

    originals = np.flatnonzero(reached) % size
    copied = replace(
        chain,
        up=chain.up[originals],
        instant=chain.instant[originals],
        source=state_number[source[kept]].astype(np.int32),
        edges=edges,
        charges=on_kept_edges(chain.charges, chain.charges[~(of_setup & instant[chain.charges["at"]])]),
        tallies=on_kept_edges(chain.tallies, chain.tallies),
        blames=in_reached_states(chain.blames),
        rents=in_reached_states(chain.rents),
        conditions=None if chain.conditions is None else chain.conditions[originals],
    )
    return Copied(copied, originals, np.flatnonzero(kept) % len(chain.edges), np.flatnonzero(reached) >= size)


def _reached(source: Indices, target: Indices, size: int) -> Flags:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    moves = csr_array((np.ones(len(source), dtype=bool), (source, target)), shape=(size, size))
    reached = np.zeros(size, dtype=bool)
    reached[breadth_first_order(moves, 0, return_predecessors=False)] = True
    return reached
