"""Short ways to find the best rule of a model, and small decision processes that are written out by hand."""

from itertools import product

import numpy as np
from scipy.optimize import linprog

from availopt.models.decisions.best import best_rule
from availopt.models.request import Request
from availopt.studies import load


def best(model, decide, **keys):
    study = {"kind": "policy", "minimize": "cost_rate", "decide": decide} | keys
    file = load({"model": model, "studies": {"it": study}})
    binding = file.source.bind({}, None)
    return best_rule(binding.model, binding.numbers({}, 1)[0], file.studies["it"].task)


def metric(found, name):
    return float(found.solved.metrics[name][0])


def assert_simulation_agrees(found, precision=0.01):
    simulated = found.simulate(Request(precision=precision, threads=1))
    aim = found.process.ruled.task.minimize
    exact = {name: metric(found, name) for name in simulated.errors if name in found.solved.metrics}
    assert simulated.errors[aim][0] <= 2 * precision * exact[aim]
    for name, value in exact.items():
        if np.isfinite(value):
            of_grid = found.grid_error * (1 if name == aim else 5)
            allowed = 4.5 * simulated.errors[name][0] + (1e-9 + of_grid) * abs(value)
            assert abs(simulated.metrics[name][0] - value) <= allowed, name


def least_rate(start, choices):
    """The least long-run cost rate, by a linear programme over how often each choice is made.

    `choices(state)` gives (cost, time, {next state: chance}) for each.
    """
    states, columns = {start: 0}, []
    for state in (queue := [start]):
        for cost, time, chances in choices(state):
            columns.append((state, cost, time, chances))
            for target in (it for it in chances if it not in states):
                states[target] = len(states)
                queue.append(target)
    balance = np.zeros((len(states) + 1, len(columns)))
    for column, (state, _, time, chances) in zip(balance.T, columns, strict=True):
        column[states[state]] += 1
        column[-1] = time
        for target, chance in chances.items():
            column[states[target]] -= chance
    balance = balance[1:]  # the first state's follows from the others'
    tight = {"dual_feasibility_tolerance": 1e-10}
    span = 1e8  # the tolerances are absolute, so rare states must still be visited often
    totals = span * np.eye(len(balance))[-1]
    return linprog([it[1] for it in columns], A_eq=balance, b_eq=totals, options=tight).fun / span


def jointly(outcomes):
    """Of independent units, each with its {state: chance}."""
    found = {}
    for combination in product(*(own.items() for own in outcomes)):
        found[tuple(state for state, _ in combination)] = np.prod([chance for _, chance in combination])
    return found
