"""Random models: wherever an exact method answers, the simulator must agree."""

from collections import Counter
from functools import cache
from random import Random

import pytest
from plants import ask, codes, exponential, solve, unit, weibull
from reference.mixtures import Mixer, Unideal
from reference.supplied import Supplied

from availopt.models.methods import EXACT_METHODS
from availopt.studies import InputError, load

SEEDS = range(24)
#: The fewest models on which each exact method is set against the simulator.
LEAST = 15


def times(rng, mean, style):
    mean *= rng.uniform(0.5, 2)
    if style == "markov" or rng.random() < 0.3:
        return exponential(mean)
    shapes = [
        round(mean),
        weibull(rng.uniform(0.6, 4), mean),
        {"lognormal": {"mean": mean, "sd": mean * rng.uniform(0.2, 1)}},
        {"gamma": {"shape": (shape := rng.uniform(0.6, 5)), "scale": mean / shape}},
        {"uniform": {"min": mean / 2, "max": 1.5 * mean}},
        {"triangular": {"min": 0, "mode": mean, "max": 2 * mean}},
    ]
    return rng.choice(shapes)


def component(rng, style):
    def maybe(chance, **keys):
        return keys if rng.random() < chance else {}

    def choice(*names):
        return rng.choice([*names, dict(zip(rng.sample(names, 2), (0.3, 0.7), strict=True))])

    if style == "tested":
        test = {"every": rng.choice([40, 60, 120]), "schedule": "calendar", "first": rng.choice([0, 25, 60]), "cost": 1}
        test |= maybe(0.5, takes=5) | maybe(0.3, online=True) | maybe(0.2, then={"fix": 0.4, "none": 0.6})
        repairs = {"fix": {"takes": rng.choice([0, 10, times(rng, 15, "any")]), "cost": 4}}
        life = times(rng, 150, rng.choice(["markov", "any"]))
        return {"life": life, "hidden": True, "inspection": test, "corrective": "fix", "repairs": repairs} | maybe(
            0.3, count=2
        )
    names = ["a", "b", "c"][: rng.choice([1, 1, 2, 3])]
    repairs = {
        "renew": {"takes": times(rng, 15, style), "cost": 9},
        "back": {"to": rng.choice(names), "takes": rng.choice([0, times(rng, 6, style)]), "cost": 2},
        "patch": {"to": "same", "takes": times(rng, 4, style), "cost": 1} | maybe(0.3, age=0),
    }
    stages = {
        name: {"wear": times(rng, 120 / len(names), style)}
        | maybe(0.3, shock=times(rng, 300, rng.choice(["markov", style])))
        | maybe(0.25 * (style != "kept"), opportunistic=rng.choice(["renew", "back"]))
        for name in names
    }
    part = {
        "stages": stages,
        "repairs": repairs,
        "corrective": choice("renew", "back", "renew" if rng.random() < 0.7 else "patch"),
    }
    if not isinstance(part["corrective"], str) and len(part["corrective"]) == 1:
        part["corrective"] = "renew"

    def interval():
        return times(rng, 40, style) if style == "markov" else rng.choice([20, 45, 130])

    if rng.random() < 0.4:
        part["inspection"] = (
            {"every": interval(), "cost": 1} | maybe(0.6, takes=times(rng, 2, style)) | maybe(0.2, online=True)
        )
        part |= maybe(0.3, hidden=True)
        for stage in stages.values():
            stage["inspection"] = maybe(0.5, every=interval()) | maybe(
                0.7, then=choice("none", "back", "patch", "renew")
            )
    return part | maybe(0.2, preventive={"age": interval(), "do": choice("renew", "back")}) | maybe(0.15, count=2)


def block(rng, names):
    cut = rng.randrange(len(names)) if len(names) > 2 else 0
    members = names if cut < 2 else [block(rng, names[:cut]), *names[cut:]]
    kind = rng.choice(["series", "parallel", "parallel", "standby"])
    return {kind: members} | ({} if kind == "series" else {"need": rng.choice([1, max(1, len(members) - 1)])})


def plant(rng, style):
    names = list("wxyz"[: rng.choice({"restart": [1, 2, 2], "markov": [1, 2, 2, 2, 3]}.get(style, [1, 2, 2, 3, 4]))])
    components = {name: component(rng, "kept" if style == "tested" and rng.random() < 0.2 else style) for name in names}
    coupled = style in ("markov", "restart") or rng.random() < 0.3
    rules = {"wear": rng.random() < (0.4 if coupled else 0.8), "overrun": rng.choice(["drop", "wait"])}
    model = {"components": components, "structure": block(rng, names), "downtime_cost": 0.5}
    model |= {"while_down": rules | {"repairs": "cause" if coupled and rng.random() < 0.3 else "all"}}
    if coupled and rng.random() < 0.5:
        serves = rng.sample(names, rng.randint(1, len(names)))
        model["crews"] = {
            "c": {"size": rng.choice([1, 1, 2]), "serves": serves, "order": rng.choice(["fifo", "priority"])}
        }
    return model | {"clocks": "restart" if style == "restart" else "keep"}


def lone(part):
    return {"components": {"x": part}, "downtime_cost": 0.5}


def unrepaired(rng):
    parts = {}
    for name in "xyz"[: rng.randint(1, 3)]:
        parts[name] = {"life": times(rng, 80, "any"), "count": rng.choice([1, 1, 2])}
        if rng.random() < 0.1:
            parts[name]["shock"] = times(rng, 400, "any")
    structure = {"parallel": list(parts), "need": rng.randint(1, len(parts))}
    return {"components": parts, "structure": structure, "downtime_cost": 0.5}


def patched(rng):
    """Minimal repairs between renewals, which come by chance, by age or by date."""
    repairs = {"patch": {"to": "same", "cost": 1}, "renew": {"takes": rng.randint(2, 15), "cost": 9}}
    part = {"life": weibull(rng.uniform(0.7, 3.5), rng.uniform(30, 90)), "repairs": repairs, "corrective": "patch"}
    renewed = rng.choice(["chance", "age", "both", "date"])
    if renewed == "date":
        return lone(part | {"preventive": {"every": rng.randint(50, 150), "do": "renew"}})
    repairs["patch"]["takes"] = times(rng, 4, "any")
    if renewed != "age":
        part["corrective"] = {"patch": 0.75, "renew": 0.25}
    if renewed != "chance":
        part["preventive"] = {"age": rng.randint(50, 150), "do": "renew"}
    if rng.random() < 0.3:
        part |= {"shock": exponential(200), "after_shock": rng.choice(["patch", "renew"])}
    return lone(part)


def inspected(rng):
    """Stages that age, with inspections that find them."""
    names = ["a", "b", "c"][: rng.choice([2, 3])]
    stages = {name: {"wear": weibull(rng.uniform(0.8, 3.5), rng.uniform(30, 90))} for name in names}
    for name in names[1:]:
        then = rng.choice(["renew", "back", {"renew": 0.6, "none": 0.4}])
        stages[name]["inspection"] = {"then": then, "every": rng.choice([11, 23, 37])}
    stages[rng.choice(names)]["shock"] = exponential(300)
    repairs = {"renew": {"takes": times(rng, 15, "any"), "cost": 9}, "back": {"to": "b", "takes": 4, "cost": 2}}
    visit = {"every": rng.choice([19, 41]), "takes": rng.choice([0, 2]), "cost": 1}
    part = {"stages": stages, "repairs": repairs, "corrective": "renew", "inspection": visit}
    return lone(part | {"hidden": rng.random() < 0.3})


def voted(rng):
    """Units under proof tests, of which some are needed."""
    parts = {name: component(rng, "tested") for name in "xyz"[: rng.choice([1, 1, 2, 2, 3])]}
    structure = {"parallel": list(parts), "need": rng.randint(1, len(parts))}
    return {"components": parts, "structure": structure, "while_down": {"wear": True}, "downtime_cost": 0.5}


def diagram(rng):
    names = ["a", "b", "c", "d"]
    states = {name: {"up": name in "ab", "cost_rate": rng.random()} for name in names}
    transitions = []
    for name, following in zip(names, [*names[1:], "a"], strict=True):
        transitions.append({"from": name, "to": following, "after": times(rng, 30, "any"), "cost": 2})
        others = [other for other in names if other != name]
        to = dict(zip(rng.sample(others, 2), (0.3, 0.7), strict=True))
        transitions.append({"from": name, "to": to, "after": weibull(rng.uniform(0.8, 2), 60)})
    return {"states": states, "transitions": transitions}


def halting(rng):
    return {"components": {name: patched(rng)["components"]["x"] for name in "xy"}, "downtime_cost": 0.5}


def with_shutdowns(rng, model, nths):
    """Each component is renewed at every nth shutdown, for one of these; or never, for 0."""
    shutdowns = {"major": {"every": rng.choice([120, 180]), "takes": rng.choice([0, 17]), "cost": 5, "work": {}}}
    if rng.random() < 0.4:
        shutdowns["minor"] = {"every": rng.choice([60, 90]), "first": rng.choice([0, 10, 50]), "takes": 3, "work": {}}
    for shutdown in shutdowns.values():
        for name in model["components"]:
            if nth := rng.choice(nths):
                shutdown["work"][name] = {"do": "renew", "nth": nth}
    return model | {"shutdowns": shutdowns, "setup_cost": rng.choice([0, 0, 6])}


def mended_at_once(rng):
    """Only its shutdowns take any time."""
    parts = {}
    for name in "xyz"[: rng.randint(1, 3)]:
        repairs = {"renew": {"cost": 9}, "patch": {"to": "same", "cost": 1}}
        parts[name] = {"life": weibull(rng.uniform(0.7, 3.5), rng.uniform(30, 90)), "repairs": repairs}
        parts[name] |= {"corrective": rng.choice(["renew", {"patch": 0.75, "renew": 0.25}]), "capacity": 2}
        parts[name] |= rng.choice([{}, {"count": 2}, {"preventive": {"age": rng.choice([40, 60]), "do": "renew"}}])
        parts[name]["start"] = {"age": rng.choice([0, 25])}
        if rng.random() < 0.4:
            parts[name]["modes"] = {"p": {"life": parts[name].pop("life")}, "q": {"life": weibull(2, 70)}}
            repairs["renew"] |= rng.choice([{}, {}, {"renews": "all"}])
    model = {"components": parts, "structure": block(rng, list(parts)), "downtime_cost": 0.5, "shortfall_cost": 1}
    return with_shutdowns(rng, model, [0, 1, 2, 3])


def renewed_whole(rng):
    return with_shutdowns(rng, rng.choice([patched, inspected])(rng), [1])


def equipped(rng):
    """A Markov plant with modes, start stages, deferred work, a set-up cost and capacities. Its chain is small."""
    model = Mixer(rng, markov=True).plant(sizes=(1, 2))
    parts = model["components"]
    parts["a"]["count"] = 1
    if "b" in parts:
        repairs = {name: {"takes": repair["takes"], "cost": 3} for name, repair in parts["b"]["repairs"].items()}
        parts["b"] = {"life": exponential(12), "corrective": "fix", "repairs": repairs, "capacity": 3}
    return model


def equipped_with_shutdowns(rng):
    mixer, model = Mixer(rng, markov=True), equipped(rng)
    shutdowns = {"major": mixer.shutdown(model["components"], 12)}
    shutdowns |= mixer.maybe(0.3, minor=mixer.shutdown(model["components"], 8))
    return model | {"shutdowns": {name: it | {"takes": rng.choice([0, 2, 3])} for name, it in shutdowns.items()}}


class Dependent(Unideal):
    """Plain components with several copies, which the chain lumps."""

    def component(self):
        repairs = {"fix": {"takes": self.time(3), "cost": 10}, "service": {"takes": self.length(2), "cost": 4}}
        found = {"life": self.life(15), "corrective": "fix", "repairs": repairs, "capacity": self.pick(1, 2, 3)}
        found |= self.maybe(0.3, after_shock="service") | self.maybe(0.15, opportunistic="service")
        tested = {"hidden": True, "inspection": {"every": self.time(4), "finds": self.pick(1, 0.6), "cost": 1}}
        found |= self.maybe(0.25, **tested, diagnostic_coverage=self.pick(0, 0.4))
        return found | self.spare_keys(0.5) | {"count": self.pick(1, 1, 2, 3)}


def dependent(rng):
    """A Markov plant with spares, shared load, common causes, networks or shared units, and five units at most."""
    while True:
        model = Dependent(rng, markov=True).plant(sizes=(1, 2, 3, 3))
        if sum(part["count"] for part in model["components"].values()) <= 5:
            return model


def unideal(rng):
    """A Markov plant in which one component may have any key. Its chain is small."""
    mixer = Unideal(rng, markov=True)
    parts = {"a": mixer.component() | {"count": 1}} | mixer.maybe(0.6, b=Dependent(rng, markov=True).component())
    if "b" in parts:
        parts["b"]["count"] = 1
    causes = mixer.maybe(0.4, flood=mixer.shock(parts))
    if rng.random() < 0.5:
        causes |= mixer.beta(parts)
    model = {"components": parts, "structure": mixer.block(list(parts)), "common_causes": causes, "demand": 3}
    return model | {"downtime_cost": 1, "setup_cost": rng.choice([0, 8]), "while_down": mixer.maybe(0.4, wear=True)}


def linked(rng):
    """Independent members of any life, in a network or in blocks that share them."""
    names, parts = list("abcde"[: rng.randint(3, 5)]), {}
    for name in names:
        life = weibull(rng.uniform(0.8, 3), rng.uniform(30, 90))
        parts[name] = unit(life, times(rng, 15, "any"), 3, count=rng.choice([1, 1, 2]), capacity=rng.choice([1, 2, 3]))
    shared = {"parallel": [{"series": names[:2]}, {"series": names[1:]}, names[0]], "need": rng.choice([1, 2])}
    structure = rng.choice([Unideal(rng).network(names), Unideal(rng).network(names), shared])
    return {"components": parts, "structure": structure, "while_down": {"wear": True}, "downtime_cost": 0.5}


def misread(rng):
    """Stages that age, with inspections that miss them or cry wolf."""
    model = inspected(rng)
    part = model["components"]["x"]
    part["inspection"]["finds"] = rng.choice([0.5, 0.8])
    if rng.random() < 0.5:
        part["stages"]["a"]["inspection"] = {"finds": {"a": 0.85, "b": 0.15}}
    if part["hidden"] and rng.random() < 0.5:
        part["diagnostic_coverage"] = 0.4
    return model


def partly_tested(rng):
    """Channels under tests that miss, perhaps with diagnostics, full tests and a common cause."""
    mixer, model = Unideal(rng), voted(rng)
    parts = model["components"]
    tests = mixer.maybe(0.5, finds=0.7) | mixer.maybe(0.6, coverage=0.6, full_every=rng.choice([240, 360]))
    keys = mixer.maybe(0.5, diagnostic_coverage=0.4) | mixer.maybe(0.6, life=exponential(150))
    for part in parts.values():
        part |= keys | {"inspection": part["inspection"] | tests}
        if "life" in keys:
            part["repairs"]["fix"]["takes"] = rng.choice([0, exponential(15)])
    beta = {"members": list(parts), "beta": 0.3} | mixer.maybe(0.5, beta_detected=0.1)
    return model | {"common_causes": mixer.maybe(0.7 * ("life" in keys), wiring=beta)}


def queueing(rng):
    """Copies that are lumped stand in the queues of a store and a crew, out or running."""
    mixer, parts = Supplied(rng, markov=True), {}
    for name, count in zip("ab", rng.choice([(2, 1), (1, 2), (3,), (2, 1)]), strict=False):
        repairs = mixer.repairs("", staged=False)
        repairs["fix"]["uses"] = "seal"
        if "uses" in repairs["service"]:
            repairs["service"]["uses"] = "seal"
        part = {"life": mixer.life(15), "count": count, "corrective": "fix", "capacity": 2}
        part |= mixer.maybe(0.7, preventive=mixer.preventive() | {"do": "service"})
        part |= mixer.maybe(0.25, opportunistic="service")
        parts[name] = part | {"repairs": {it: repairs[it] for it in ("fix", "service")}}
    structure = {rng.choice(["parallel", "parallel", "standby"]): list(parts), "need": rng.choice([1, 2, 2])}
    model = {"components": parts, "structure": structure, "spares": {"seal": mixer.store()}, "downtime_cost": 1}
    model["while_down"] = mixer.maybe(0.5, wear=True) | mixer.maybe(0.2, repairs="cause")
    return model | mixer.maybe(0.8, crews=mixer.crews(list(parts))) | mixer.maybe(0.4, setup_cost=8)


def supplied(rng):
    """One Markov component with stages, inspections or modes, whose repairs wait."""
    model = Supplied(rng, markov=True).plant(sizes=(1,))
    model["components"]["a"]["count"] = 1
    return model


LIFE = {"life_cycle": {"life": "400 h", "discount_rate": 1}}
#: Sorts that take longer, and so get only the first few seeds.
SLOW_SORTS = {
    "dependent": (dependent, {}),
    "unideal": (unideal, {"horizon": 15}),
    "queueing": (queueing, {}),
    "supplied": (supplied, {"horizon": 15}),
    "linked": (linked, {}),
    "misread": (misread, {}),
    "partly tested": (partly_tested, {}),
    "partly tested from new": (partly_tested, {"horizon": 390}),
}
#: How each sort of model is made, and the keys of its study.
SORTS = {
    "markov": (lambda rng: plant(rng, "markov"), {"horizon": 150}),
    "restart": (lambda rng: plant(rng, "restart"), {}),
    "kept": (lambda rng: plant(rng, "kept"), {}),
    "tested": (lambda rng: plant(rng, "tested"), {}),
    "voted": (voted, {}),
    "tested alone": (lambda rng: lone(component(rng, "tested")), {}),
    "unrepaired": (unrepaired, {"horizon": 150}),
    "patched": (patched, {}),
    "inspected": (inspected, {}),
    "diagram": (diagram, {}),
    "tested from new": (voted, {"horizon": 170}),
    "tested alone from new": (lambda rng: lone(component(rng, "tested")), {"horizon": 170}),
    "equipped": (equipped, {"horizon": 15}),
    "equipped, with shutdowns": (equipped_with_shutdowns, {}),
    "mended at once": (mended_at_once, {}),
    "renewed whole": (renewed_whole, {}),
    "lives": (lambda rng: rng.choice([patched, inspected, diagram, halting])(rng) | LIFE, {}),
} | SLOW_SORTS


def seeds_of(sort):
    return SEEDS[:8] if sort in SLOW_SORTS else SEEDS


@cache
def comparison(sort, seed, draw=0):
    """The exact methods and where the simulator disagrees with them; or None if either has no answer."""
    make, keys = SORTS[sort]
    model = make(Random(f"{sort} {seed}"))
    load({"model": model})  # a model that is not valid is a fault of this test
    try:
        exact = solve(model, spread=False, **keys)
    except InputError as error:
        assert "no exact method applies" in str(error), model
        return None
    effort = {"precision": 0.015, "max_events": 4e5, "seed": draw, "spread": False}
    study = ask(model, {"kind": "evaluate", "method": "simulate"} | effort | keys)
    if codes(study) & {"few_stops", "not_settled"}:
        return None
    row = study.rows[0]
    shared = row["errors"].keys() & exact["metrics"].keys()
    assert shared >= {"unavailability", "cost_rate", "stop_rate"}, model
    apart = {}
    for name in shared:
        solved, simulated, error = exact["metrics"][name], row["metrics"][name], row["errors"][name]
        if simulated != pytest.approx(
            solved, abs=5 * error + (1e-4 if exact["methods"][name] == "renewal_equations" else 1e-6) * solved
        ):
            apart[name] = solved, simulated, error
    return set(exact["methods"].values()), apart


@pytest.mark.parametrize("sort", SORTS)
@pytest.mark.sampled(every=7)
def test_exact_solvers_agree_with_the_simulator(sort):
    found = {seed: comparison(sort, seed) for seed in seeds_of(sort)}
    assert any(found.values())
    # Of so many figures, one may be far out by chance. A fault shows again with other random numbers.
    doubted = [seed for seed, it in found.items() if it and it[1]]
    assert len(doubted) <= 1 and all(comparison(sort, seed, 1)[1] == {} for seed in doubted), found


@pytest.mark.thorough
def test_every_exact_method_is_compared_often_enough():
    answered = filter(None, (comparison(sort, seed) for sort in SORTS for seed in seeds_of(sort)))
    counts = Counter(method for methods, _ in answered for method in methods)
    assert min(counts[method] for method in EXACT_METHODS.keys() - {"decision_process"}) >= LEAST, counts
