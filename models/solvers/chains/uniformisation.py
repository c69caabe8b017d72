"""Expected rewards of a Markov chain over time, by uniformisation.

With Λ at least the fastest rate of leaving a state and P = I + Q/Λ, the chances at time t are

    p(t) = Σₖ exp(−Λt) (Λt)ᵏ / k! · p(0) Pᵏ.

Small chains square their transition matrix, so the work grows with the logarithm of Λt. Large ones step a vector
until it has settled. Neither subtracts, so small probabilities stay accurate.
"""

import math

import numpy as np

from ... import limits
from ...errors import NotExact
from ...numbers import Array, Indices, add_up, slices
from .error_bound import error_bound, is_connected
from .jumps import Jumps, scaled

_TERMS = 18
#: The most numbers in the dense matrices of the candidates that are taken together.
_MOST_HELD = 2_000_000
_ALWAYS_DENSE = 300
_MOST_WORK = 2e10
#: A vector has settled if its entries above the second number cannot move by more than the first, relatively.
_SETTLED, _NEGLIGIBLE = 1e-6, 1e-60


def propagate(
    source: Indices, target: Indices, rates: Array, start: Array, rewards: Array, times: Array, *, sink: bool = False
) -> tuple[Array, Array]:
    """Each reward's expected value at each time, and its integral up to then, as (time, reward, candidate).

    `rewards` is (state, reward, candidate). With `sink`, state 0 is never left and has no reward.
    """
    size, batch = start.shape
    moving = source != target
    source, target, rates = source[moving], target[moving], rates[moving]
    step = 1 if size > _ALWAYS_DENSE else _MOST_HELD // (size * (size + len(times)))
    parts = []
    for part in slices(batch, step):
        chain = (source, target, rates[:, part], start[:, part], rewards[..., part], times)
        # Stepping gets about as long as squaring would take.
        work = size**3 * 1.5 if size <= limits.STIFF_STATES else _MOST_WORK
        found = _by_steps(*chain, sink, work) if size > _ALWAYS_DENSE else None
        if found is None and size > limits.STIFF_STATES:
            raise NotExact(f"its chain of {size:,} states is too stiff to follow over this horizon")
        parts.append(found or _by_squaring(*chain))
    at, until = (np.concatenate(column, axis=-1) for column in zip(*parts, strict=True))
    return at, until


def from_each_state(rates: Array, rewards: Array, times: Array) -> tuple[Array, Array]:
    """exp(Qt)·rewards and its integral up to t, as (time, state, reward), for one candidate's dense rates."""
    size = len(rates)
    source, target = np.nonzero(rates - np.diag(np.diag(rates)))
    starts = np.tile(np.eye(size), (1, len(times), 1))
    if not times.any():
        return np.tile(rewards, (len(times), 1, 1)), np.zeros((len(times), *rewards.shape))
    found = _squared(source, target, rates[source, target, None], starts, rewards[None], np.repeat(times, size))
    at, until = (it.reshape(len(times), *rewards.shape) for it in found)
    return at, until


def _by_squaring(
    source: Indices, target: Indices, rates: Array, start: Array, rewards: Array, times: Array
) -> tuple[Array, Array]:
    return _squared(source, target, rates, start.T[:, None], rewards.transpose(2, 0, 1), times)


def _squared(
    source: Indices, target: Indices, rates: Array, starts: Array, reward: Array, times: Array
) -> tuple[Array, Array]:
    """`starts` is (candidate, time or one for all, state), and `reward` is (candidate, state, reward)."""
    from scipy.special import gammainc

    size = starts.shape[-1]
    leaving = add_up(source, rates, size)
    fastest = max(float(leaving.max()), 1e-3 / float(times.max()))
    jump = np.ascontiguousarray(add_up(source * size + target, rates, size * size).T).reshape(-1, size, size)
    jump[:, range(size), range(size)] = fastest - leaving.T
    jump /= fastest
    step = 2.0 ** math.floor(math.log2(min(0.5 / fastest, times.max() / 16)))  # a power of 2 divides without rounding
    steps = np.floor(times / step)

    def series(rows: Array, lengths: Array) -> tuple[Array, Array]:
        """Rows of probabilities after times no longer than a step, and the rewards earned meanwhile."""
        mean = (fastest * lengths)[:, None]
        chance, after, earned = np.exp(-mean), np.zeros(1), np.zeros(1)
        for k in range(_TERMS):
            after, earned = after + chance * rows, earned + gammainc(k + 1, mean) / fastest * (rows @ reward)
            rows, chance = rows @ jump, chance * mean / (k + 1)
        return after, earned

    state, total = series(starts, np.maximum(times - steps * step, 0))
    matrix, gain = series(np.eye(size), np.array([step]))
    while True:
        odd = steps % 2 == 1
        total[:, odd] += state[:, odd] @ gain
        state[:, odd] = state[:, odd] @ matrix
        if not (steps := steps // 2).any():
            return (state @ reward).transpose(1, 2, 0), total.transpose(1, 2, 0)
        gain, matrix = gain + matrix @ gain, matrix @ matrix
        matrix[matrix < 1e-150] = 0  # products of smaller numbers are subnormal, and slow
        matrix /= matrix.sum(axis=2, keepdims=True)


def _by_steps(
    source: Indices, target: Indices, rates: Array, start: Array, rewards: Array, times: Array, sink: bool, work: float
) -> tuple[Array, Array] | None:
    """For one candidate; None if it would take more than this much work."""
    from scipy.sparse import csr_array, diags_array

    size = len(start)
    leaving = add_up(source, rates, size)[:, 0]
    fastest = 1.05 * max(float(leaving.max()), 1e-3 / float(times.max()))
    jump = (csr_array((rates[:, 0], (target, source)), (size, size)) + diags_array(fastest - leaving)) / fastest
    reward, state = np.ascontiguousarray(rewards[..., 0].T), start[:, 0].copy()
    mass, loss, seen = 1.0, 0.0, list[Array]()
    next_look = 16
    while len(seen) <= _reach(fastest * times.max()):
        if len(seen) * (len(source) + 20_000) > work:
            return None
        seen.append(mass * (reward @ state))
        before, state = state, jump @ state
        if sink:
            loss, state[0] = float(state[0] / state.sum()), 0
        kept = float(state.sum())
        if kept == 0:
            seen.append(0 * seen[-1])
            break
        state, mass = state / kept, mass * (1 - loss)
        if len(seen) >= next_look:
            next_look += 16
            change = float((np.abs(state - before) / (state + _NEGLIGIBLE / 2e-14)).max())
            if change > 2e-14:
                continue
            # The relative change of a step never grows. Past 700 / loss steps, nothing is left to change.
            steps = min(_reach(fastest * times.max()), 700 / max(loss, 1e-300))
            drift = (change + np.finfo(float).eps) * steps
            if drift <= _SETTLED or _balanced(source, target, rates[:, 0], state, loss * fastest):
                break
            next_look += len(seen) // 2
    found = [_mix(np.array(seen), min(loss, 1 - 1e-16), fastest * time) for time in times]
    at, until = (np.array(column)[..., None] for column in zip(*found, strict=True))
    return at, until / fastest


def _balanced(source: Indices, target: Indices, rates: Array, state: Array, lost: float) -> bool:
    """Whether a vector that hardly moves is truly at rest, and not held up by a slow exchange.

    What a sink takes at the rate `lost` is handed back in proportion, which makes the vector a stationary one.
    """
    flows, held = state[source] * rates, np.flatnonzero(state)
    source, target = np.append(source, 0 * held), np.append(target, held)
    flows = np.append(flows, lost * state[held])
    moving = flows > 0
    states, ends = np.unique([source[moving], target[moving]], return_inverse=True)
    if not len(states):
        return True
    source, target = ends.reshape(2, -1)
    jumps, traffic = Jumps.of(len(states), source, target, flows[moving])
    return is_connected(jumps) and error_bound(jumps, scaled(traffic), _NEGLIGIBLE * 1e20) <= _SETTLED


def _reach(mean: float) -> float:
    """A Poisson count of this mean is all but surely below this."""
    return mean + 10 * math.sqrt(mean) + 60


def _mix(seen: Array, loss: float, mean: float) -> tuple[Array, Array]:
    """Averages the rewards after k steps over a Poisson k. Past the last step seen they only fall by `loss` a step."""
    from scipy.special import gammainc, gammaln, xlogy

    last, decay = len(seen) - 1, math.log1p(-loss)
    if 2 * mean * (1 - loss) - _reach(mean * (1 - loss)) > last:
        exponent = -last * decay - loss * mean
        rest = -math.expm1(exponent) / loss if loss else mean - last
        return seen[-1] * math.exp(exponent), seen[:-1].sum(axis=0) + seen[-1] * rest
    k = np.arange(int(min(_reach(mean), 4 * last + 2000)))
    values = seen[np.minimum(k, last)] * np.exp(np.maximum(k - last, 0) * decay)[:, None]
    chances = np.exp(xlogy(k, mean) - mean - gammaln(k + 1))
    if len(k) == int(_reach(mean)):
        chances /= chances.sum()
    return chances @ values, gammainc(k + 1, mean) @ values
