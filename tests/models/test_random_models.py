"""Random models: wherever an exact method answers, the simulator must agree."""

from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st
from plants import ask, codes, exponential, solve, weibull

from availopt.studies import InputError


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


def plant(rng):
    style = rng.choice(["markov", "markov", "restart", "kept", "kept", "tested"])
    names = list("wxyz"[: rng.choice([1, 2, 2, 3, 4] if style != "restart" else [1, 2, 2])])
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
    return model | {"clocks": "restart" if style == "restart" else "keep"}, {
        "horizon": 150
    } if style == "markov" else {}


def disagreements(model, keys):
    """None if no exact method applies."""
    try:
        exact = solve(model, **keys)
    except InputError:
        return None
    study = ask(model, {"kind": "evaluate", "method": "simulate", "precision": 0.01, "max_events": 4e6} | keys)
    if codes(study) & {"few_stops", "not_settled"}:
        return None
    row = study.rows[0]
    return {
        name: (exact["metrics"][name], row["metrics"][name], error)
        for name, error in row["errors"].items()
        if name in exact["metrics"]
        and abs(exact["metrics"][name] - row["metrics"][name]) > 5 * error + 1e-6 * exact["metrics"][name]
    }


@settings(max_examples=60, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck))
@given(st.randoms(use_true_random=True))
def test_exact_solvers_agree_with_the_simulator(rng):
    model, keys = plant(rng)
    found = disagreements(model, keys)
    assume(found is not None)
    assert found == {}, model
