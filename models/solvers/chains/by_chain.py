"""Solves a plant or a diagram through its Markov or semi-Markov chain."""

from collections.abc import Callable, Iterator

import numpy as np

from ...diagram import Diagram
from ...numbers import Array, Indices, Numbers, Slot
from ...plant import Plant
from ..batches import by_size, joined
from ..outcome import Chances, Course, LongRun, Period, Profile, Span
from ..structure.combine import most_general
from . import semimarkov, transient
from .chain import Chain, diagram_chain
from .statespace import chain_of

#: The most edges times candidates that are held at once.
_MOST_WEIGHTS = 2_000_000


def long_run(form: Plant | Diagram, numbers: Numbers, detail: bool) -> LongRun:
    if isinstance(form, Diagram):
        return long_run_of(diagram_chain(form)[0], numbers, detail)
    return joined(by_size(form, numbers, lambda group: long_run_of(chain_of(form, group), group, detail)), numbers.size)


def long_run_of(chain: Chain, numbers: Numbers, detail: bool) -> LongRun:
    results = [(rows, semimarkov.long_run(chain, piece, detail)[0]) for rows, piece in pieces_for(chain, numbers)]
    return joined(results, numbers.size)


def pieces_for(chain: Chain, numbers: Numbers) -> Iterator[tuple[Indices, Numbers]]:
    """The batch in pieces whose weights can be held at once, each with its rows."""
    most = max(1, _MOST_WEIGHTS // max(len(chain.edges), 1))
    rows = [np.arange(start, min(start + most, numbers.size)) for start in range(0, numbers.size, most)]
    return zip(rows, numbers.pieces(most), strict=True)


def course(form: Plant | Diagram, numbers: Numbers, period: Period) -> Course:
    return Course.of("markov", _over_time(form, numbers, period.times, period.decay)[:-1])


def _over_time(form: Plant | Diagram, numbers: Numbers, times: Array, decay: Array) -> Array:
    with_decay = numbers.with_column(decay)
    return _of_chain(form, with_decay, False, lambda chain, own: transient.course(chain, own, times, own[-1]), -1)


def survival(form: Plant | Diagram, numbers: Numbers, times: Array) -> tuple[str, Chances]:
    up = _of_chain(form, numbers, True, lambda chain, group: transient.reliability(chain, group, times))
    return "markov", Chances(up, 1 - up, np.zeros(1))


def profile(form: Plant | Diagram, numbers: Numbers, span: Span) -> Profile:
    def at(times: Array) -> Chances:
        if span.until_stop:
            return survival(form, numbers, times)[1]
        up, down, *_, stop_rate = _over_time(form, numbers, times, np.zeros(1))
        return Chances(up, down, stop_rate)

    at(np.array([span.end]))  # a refusal must come now, while other solvers can still be tried
    return Profile("markov", at, np.empty(0))


def time_to_stop(form: Plant | Diagram, numbers: Numbers) -> tuple[str, Array]:
    methods = set()

    def solve(chain: Chain, group: Numbers) -> Array:
        methods.add("markov" if chain.markov else "semi_markov")
        return transient.time_to_stop(chain, group)

    means = _of_chain(form, numbers, True, solve)
    return most_general(methods), means


def _of_chain(
    form: Plant | Diagram, numbers: Numbers, until_stop: bool, solve: Callable[[Chain, Numbers], Array], *extra: Slot
) -> Array:
    """Columns of results, whose last axis is the candidate. They depend on the form's slots and the `extra` ones."""
    if isinstance(form, Diagram):
        return solve(diagram_chain(form)[0], numbers)
    fewer, back = numbers.distinct([*form.slots, *extra])
    groups = by_size(form, fewer, lambda group: solve(chain_of(form, group, until_stop=until_stop), group))
    whole = np.empty((*groups[0][1].shape[:-1], fewer.size))
    for rows, result in groups:
        whole[..., rows] = result
    if fewer.size == 1:  # one column serves all
        return whole
    return whole[..., back]
