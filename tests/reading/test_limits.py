"""Past each limit a file is refused, and the message names the limit."""

import pytest

from availopt.studies.reading import limits


def lines(pattern, count):
    return "".join(pattern.format(i=i, j=i + 1) for i in range(count))


def plant(components=None, **keys):
    return {"model": {"components": components or {"a": {"life": "$x"}}}, "parameters": {"x": 1, "y": 1}} | keys


def study(**keys):
    return plant(studies={"s": keys})


def nested(depth):
    value = 1
    for _ in range(depth):
        value = [value]
    return value


WIDE = {"min": 1, "max": 2, "points": 4_000_000}
MANY = {f"c{i}": {"life": 1, "shock": 1} for i in range(2000)}
STAGED = {"stages": {f"s{i}": {"wear": 1} for i in range(50)}}
PAST = {
    "file size": ("#" * 2_000_001, "s.yaml", limits.FILE_BYTES),
    "nesting": ("a: " + "[" * 100, "s.yaml", limits.NESTING),
    "toml nesting": ("a = " + "[" * 100_000, "s.toml", limits.NESTING),
    "toml keys": ("a." * 500_000 + "a = 1", "s.toml", limits.NESTING),
    "dict nesting": ({"a": nested(5000)}, "", limits.NESTING),
    "values": ("a: [" + "1," * 900_000 + "]", "s.yaml", limits.VALUES),
    "aliases": ("a0: &a0 [1]\n" + lines("a{j}: &a{j} [*a{i}, *a{i}, *a{i}]\n", 30), "s.yaml", limits.VALUES),
    "merges": (
        f"a: &a {{{lines('k{i}: 1, ', 500)}}}\nb: {{<<: [{'*a, ' * 500}]}}",
        "s.yaml",
        limits.VALUES,
    ),
    "parameter uses": (
        plant(dict.fromkeys(map(str, range(9000)), "$x"), parameters={"x": STAGED}),
        "",
        limits.VALUES,
    ),
    "characters": ({"a": ["1+" * 4000] * 300}, "", limits.CHARACTERS),
    "text": ({"name": "x" * 10_001}, "", limits.TEXT_LENGTH),
    "key": ({"x" * 201: 1}, "", limits.KEY_LENGTH),
    "power": (plant({"a": {"life": "9**9**9"}}), "", "1e+100"),
    "terms": (plant({"a": {"life": "1+" * 200 + "1"}}), "", limits.EXPRESSION_TOKENS),
    "brackets": (plant({"a": {"life": "(" * 40 + "1" + ")" * 40}}), "", limits.EXPRESSION_NESTING),
    "parameters": (plant(parameters={f"p{i}": 1 for i in range(5001)}), "", limits.PARAMETERS),
    "studies": (plant(studies={i: {"kind": "evaluate"} for i in range(501)}), "", limits.STUDIES),
    "options": (study(kind="sweep", vary={"x": ["never"] * 5000}) | plant(MANY), "", limits.REREAD_VALUES),
    "policies": (
        study(kind="compare", policies={i: {} for i in range(5000)}) | plant(MANY),
        "",
        limits.REREAD_VALUES,
    ),
    "count": (plant({"a": {"life": 1, "count": 10**9}}), "", limits.COUNT),
    "units": (plant({i: {"life": 1, "count": 1000} for i in range(51)}), "", limits.UNITS),
    "stages": (plant({"a": {"stages": {i: {} for i in range(51)}}}), "", limits.STAGES),
    "outcomes": (plant({"a": {"life": 1, "corrective": dict.fromkeys(range(201), 0)}}), "", limits.OUTCOMES),
    "steps": (study(kind="sweep", vary={"x": {"min": 1, "max": 2, "step": 1e-90}}), "", limits.SWEEP_POINTS),
    "grid": (study(kind="sweep", vary=dict.fromkeys("xy", WIDE | {"points": 3000})), "", limits.SWEEP_POINTS),
    "listed": (plant(studies={i: {"kind": "sweep", "vary": {"x": WIDE}} for i in range(99)}), "", limits.LISTED_VALUES),
    "draws": (study(kind="evaluate", draws=10**6), "", limits.DRAWS),
    "events": (study(kind="evaluate", max_events=1e14), "", limits.EVENTS[1]),
    "budget": (study(kind="optimize", minimize="cost_rate", vary={"x": [1]}, budget=1e8), "", limits.EVALUATIONS),
    "unknown names": (
        plant({i: {"life": f"$q{i}"} for i in range(9000)}, parameters={f"p{i}": 1 for i in range(1000)}),
        "",
        limits.MISTAKES,
    ),
    "circles": (plant(parameters={f"p{i}": f"$p{i}" for i in range(200)}), "", limits.MISTAKES),
    "duplicates": ("name: a\n" * 5000, "s.yaml", limits.MISTAKES),
}


@pytest.mark.parametrize("case", PAST)
def test_past_a_limit(mistakes, case):
    content, name, limit = PAST[case]
    found = mistakes(content, name)
    assert f"limit of {limit if isinstance(limit, str) else f'{limit:,}'}" in found[-1].message
    assert len(found) == (limits.MISTAKES + 1 if "mistakes" in found[-1].message else 1)


def test_a_plant_of_two_thousand_components(read, pump):
    file = read(pump("pump:", "pump: &p", "studies:", lines("    p{i}: *p\n", 1999) + "studies:"))
    assert len(file.source.bind({}).model.form.components) == 2000


def test_a_long_chain_of_parameters(read):
    chain = {"x": "$p0", "p3000": 1} | {f"p{i}": f"$p{i + 1} + 1" for i in range(3000)}
    binding = read(plant(parameters=chain)).source.bind({})
    assert (binding.parameters.base["x"][0], binding.bears("p3000")) == (3001, {"a"})
