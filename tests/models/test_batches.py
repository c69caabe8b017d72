"""A batch gives what its candidates give one at a time, whichever numbers vary and whatever shapes they make."""

from functools import cache

import numpy as np
import pytest
from base_plants import BASES, QUESTIONS, Slots, answer, bound, methods_of

from availopt.models.methods import METHODS
from availopt.models.numbers import ONE, ZERO
from availopt.studies.reading.expressions import names_in

TOLERANCES = {"simulation": 0, "markov_renewal": 1e-5, "periodic": 1e-6, "renewal_equations": 1e-4}


def other_values(name, value):
    key = name.rpartition("_")[0]
    if key in ("count", "need", "size", "stock", "reorder_at", "order_size"):
        return [0, 1, 2, 3]
    if key == "chance" or (key == "age" and value == 1):
        return [0, 0.45, 1]
    return [0, 1.25 * value + 0.5]


@cache
def candidates(base):
    """The base, each parameter changed alone, and some changed together: those of them that are valid."""
    binding, parameters = bound(base)
    choices = {name: other_values(name, value) for name, value in parameters.items()}
    rows = [parameters] + [parameters | {name: value} for name in choices for value in choices[name]]
    rng = np.random.default_rng(0)
    for _ in range(12):
        rows.append(parameters | {name: rng.choice(choices[name]) for name in rng.choice(list(choices), 4)})
    columns = {name: np.array([row[name] for row in rows], dtype=float) for name in parameters}
    numbers, faults = binding.numbers(columns, len(rows))
    return numbers.take(np.delete(np.arange(len(rows)), list(faults)))


@cache
def together(base, question):
    return answer(bound(base)[0].model, Slots(candidates(base)), question, "auto", rough=True, max_events=100_000)


@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize("base", BASES)
@pytest.mark.sampled(every=5)
def test_a_batch_equals_its_candidates_one_at_a_time(base, question):
    model, numbers, batch = bound(base)[0].model, candidates(base), together(base, question)
    for slot in (model.survey.slots | model.form.survey.slots) - {ZERO, ONE}:
        is_constant = not any(names_in(bound(base)[0].reader.formulas[slot]))  # such as the length of a day
        assert is_constant or np.ptp(numbers[slot]) > 0
    stride = 3 if question == "course" else 1  # whose metrics are among those of the horizon
    for row, one in list(enumerate(numbers.pieces(1)))[::stride]:
        alone = answer(model, Slots(one), question, "auto", rough=True, max_events=100_000)
        method = methods_of(alone)[0]
        assert (method in METHODS[:2]) == (methods_of(batch)[row] in METHODS[:2]), row
        for name in QUESTIONS[question]:
            expected = pytest.approx(alone.metric(name)[0], rel=TOLERANCES.get(method, 1e-7), abs=1e-13, nan_ok=True)
            assert batch.metric(name)[row] == expected, (row, name, method)


@pytest.mark.thorough
def test_the_batches_take_every_method():
    taken = [method for base in BASES for question in QUESTIONS for method in methods_of(together(base, question))]
    assert {method for method in METHODS[1:] if taken.count(method) < 10} == {"decision_process"}  # of policy studies
