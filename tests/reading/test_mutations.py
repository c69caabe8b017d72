"""A damaged study file ends in a result or a clear error. Set AVAILOPT_MUTATIONS=50 for a campaign 50 times as long."""

import copy
import json
import os
from random import Random

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from plants import ROOT
from ruamel.yaml import YAML

from availopt.studies import InputError, RunError, run
from availopt.studies.catalogue import QUESTIONS
from availopt.studies.description.model import Description
from availopt.studies.reading.keys import SECTIONS


def as_json(text):
    return json.dumps(YAML(typ="safe").load(text))


UNIT = """
parameters: {age: 500, life: 1000, fix: replace, p: 0.9, t: {gamma: {shape: 2, scale: 3}}}
model:
  downtime_cost: 100
  life_cycle: {life: 20 y, discount_rate: 0.08}
  components:
    pump:
      life: {weibull: {shape: 2, scale: $life}}
      preventive: {age: $age, do: service}
      corrective: $fix
      attributes: {price: 7}
      repairs: {service: {takes: $t, cost: 300}, replace: {takes: {lognormal: {mean: 1 d, sd: 4}}, cost: 4000}}
"""
STATES = """
parameters: {age: 500, life: 1000, fix: run, p: 0.9}
model:
  start: run
  states: {run: {up: true}, check: {up: true}, fix: {up: false, cost_rate: 20}}
  transitions:
    - {from: run, to: check, after: $age}
    - {from: run, to: fix, after: {exponential: {rate: 1/$life}}, cost: 500}
    - {from: check, to: {run: $p, fix: 1 - $p}, after: {uniform: {min: 1, max: 2}}}
    - {from: fix, to: $fix, after: {triangular: {min: 1, mode: 2, max: 9}}}
"""
PLANT = """
parameters: {age: 500, life: 1000, fix: mend, p: 0.9}
model:
  clocks: restart
  components:
    a: &a {life: {exponential: {mean: $life}}, corrective: $fix, repairs: {mend: {takes: {exponential: {mean: 9}}}}}
    b: {<<: *a, count: 2}
    c:
      inspection: {every: $age, takes: 1, cost: 5, online: false}
      stages:
        good: {wear: {exponential: {mean: 900}}}
        worn: {wear: 300, inspection: {then: {mend: $p, none: 1 - $p}}, opportunistic: {do: none, min_age: 5}}
      corrective: mend
      repairs: {mend: {takes: 3, to: good}}
  structure: {series: [{standby: [a, b], need: 2}, c]}
  crews: {men: {size: 1, serves: [a, b], order: priority, cost_rate: 2}}
  while_down: {wear: false, repairs: all}
"""
STUDIES = [
    "{kind: evaluate, set: {age: 2 weeks}}",
    "{kind: evaluate, horizon: 900}",
    "{kind: evaluate, draws: 8}}\nuncertain: {life: {normal: {mean: 900, sd: 50}}, p: [0.5, 1]",
    "{kind: compare, by: cost_rate, policies: {a: {}, b: {age: 100}}}",
    "{kind: sweep, design: grid, vary: {age: {min: 100, max: 900, points: 3, log: true}, life: [800, 1 y]}}",
    "{kind: sweep, vary: {life: [800]}, optimize: {minimize: cost_rate, vary: {age: [100, 200]}}}",
    "{kind: optimize, maximize: availability, subject_to: [cost_rate <= 99], vary: {age: {min: 9, max: 99, step: 45}}}",
    "{kind: optimize, minimize: [cost_rate, unavailability], budget: 40, vary: {age: {min: 50, max: 900}}}",
    "{kind: sensitivity, of: unavailability, vary: [age, life]}",
    "{kind: sensitivity, of: cost_rate, analysis: morris, budget: 12, vary: {life: {min: 500, max: 900}}}",
    "{kind: sensitivity, of: cost_rate, analysis: sobol, budget: 400, vary: {life: {gamma: {shape: 9, scale: 99}}}}",
]
TEXTS = [f"{model}studies: {{s: {study}}}\n" for model in (UNIT, STATES, PLANT) for study in STUDIES]
MANY_KEYS = (ROOT / "benchmarks/cases/many-keys.yaml").read_text(encoding="utf-8")
DOCUMENTS = list(map(as_json, TEXTS))
NUMBERS = [0, 1, 2, 0.5, 0.01, 1e-9, 1e-100, 20, 200, 1e4, 1e15, 1e100]
VALUES = [
    *NUMBERS,
    *(-1, 1e300, float("nan"), float("inf"), 10**400, True, None, [], {}, [[]], [1, "never"], {"min": 0, "max": 1}),
    *("", "none", "never", "same", "run", "a", "$age", "$fix", "$t", "$", "$nobody", "1 y", "2 per d", "9**9**9", "é("),
    *("p90(cost_rate)", "$age >= mttf", {"fitted": "x"}, {"exponential": {"rate": 0}}, {"kind": "optimize"}),
]
KEYS = sorted({key for section in (*SECTIONS.values(), *(it.keys for it in QUESTIONS.values())) for key in section})
SIGNS = [*"{}[],:&*!|>'\"#$%-?\t\n\\0 ", "<<: ", "*a", "\n---\n", "\ufeff", "\x85", "\x07", "[[", "= "]
CAMPAIGN = int(os.environ.get("AVAILOPT_MUTATIONS", 1))

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def examples(count):
    count *= CAMPAIGN
    return settings(
        max_examples=count, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
    )


def places(value):
    for key in list(value) if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from places(value[key])


def damaged(random, documents):
    document = json.loads(random.choice(documents))
    for _ in range(random.randint(1, 2)):
        (holder, key), (other, other_key) = (random.choice(list(places(document))) for _ in range(2))
        value = copy.deepcopy(random.choice([other[other_key], *random.sample(VALUES, 3)]))
        action = random.choice(["replace", "replace", "add", "remove"])
        if action == "remove":
            del holder[key]
        else:
            holder[random.choice(KEYS) if action == "add" and isinstance(holder, dict) else key] = value
    return document


def extreme(random):
    document = json.loads(random.choice(DOCUMENTS))
    numeric = [(holder, key) for holder, key in places(document) if type(holder[key]) in (int, float)]
    for holder, key in random.sample(numeric, random.randint(1, 3)):
        holder[key] = holder[key] if key in ("budget", "draws", "points", "step", "count") else random.choice(NUMBERS)
    document["studies"]["s"]["method"] = "exact"
    return document


def assert_read_or_refused(read, *arguments):
    try:
        file = read(*arguments)
    except InputError as error:
        assert error.mistakes and all(it.file and it.message for it in error.mistakes)
    else:
        if "model" in file.document:
            assert Description(file.source).lines()
        else:
            assert {study.kind for study in file.studies.values()} == {"fit"}


@pytest.mark.parametrize("text", [*TEXTS, MANY_KEYS], ids=range(len(TEXTS) + 1))
def test_the_undamaged_files_are_valid(read, text):
    assert list(read(text).studies) == ["s"]


@pytest.mark.parametrize("documents", [DOCUMENTS, [as_json(MANY_KEYS)]], ids=["studies", "many keys"])
def test_damaged_structure(read, documents):
    for seed in range(150 * CAMPAIGN):
        assert_read_or_refused(read, damaged(Random(seed), documents))


@examples(80)
@given(random=st.randoms(use_true_random=True))
def test_damaged_text(read, random):
    text, name = random.choice([(random.choice(TEXTS), "s.yaml"), (random.choice(DOCUMENTS), "s.json")])
    for _ in range(random.randint(1, 2)):
        at = random.randrange(len(text))
        text = text[:at] + random.choice(["", *SIGNS]) + text[at + random.choice([0, 0, 1, 9]) :]
    assert_read_or_refused(read, text, name)


@pytest.mark.thorough
def test_extreme_numbers_give_finite_results_or_an_error():
    answered = 0
    for seed in range(60 * CAMPAIGN):
        try:
            rows = run(extreme(Random(seed)), workers=1).studies["s"].rows
        except (InputError, RunError):
            continue
        json.dumps(list(rows), allow_nan=False)
        shares = [row["metrics"]["availability"] for row in rows if row["method"] != "failed"]
        assert all(0 <= share <= 1 for share in shares), seed
        answered += bool(shares)
    assert answered >= 30
