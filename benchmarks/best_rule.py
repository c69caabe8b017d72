"""Finds the best rule for a train of machines, beside Storm on the same decision process.

Each machine has three stages. It may be overhauled while it works, and is patched or rebuilt when it has failed.
The train is a series of redundant pairs, so work on one machine is often free of downtime. Storm gets the process as
a Markov automaton in which each order is an action of no length, and each side runs in a process of its own.
"""

import sys
import time

from beside_storm import both_sides, by_storm, comparison
from common import report, time_and_memory

STAGES = ("good", "fair", "poor")
#: The stage that each leads to, its mean length and its cost.
WORK = {"overhaul": (0, 24, 3000), "patch": (2, 30, 2000), "rebuild": (0, 90, 9000)}
DOWNTIME_COST = 5000


def stays(unit):
    return [mean * (1 - 0.07 * unit) for mean in (4000, 2000, 800)]


def pairs(count):
    return [list(range(first, min(first + 2, count))) for first in range(0, count, 2)]


def document(count):
    def time_of(mean):
        return {"exponential": {"mean": mean}}

    repairs = {
        name: {"to": STAGES[to], "takes": time_of(mean), "cost": cost} for name, (to, mean, cost) in WORK.items()
    }
    components = {
        f"u{unit}": {
            "stages": {name: {"wear": time_of(mean)} for name, mean in zip(STAGES, stays(unit), strict=True)},
            "corrective": "rebuild",
            "repairs": repairs,
        }
        for unit in range(count)
    }
    structure = {"series": [{"parallel": [f"u{unit}" for unit in pair]} for pair in pairs(count)]}
    model = {"components": components, "structure": structure, "downtime_cost": DOWNTIME_COST}
    options = {"working": ["overhaul"], "failed": ["patch", "rebuild"]}
    study = {"kind": "policy", "minimize": "cost_rate", "decide": dict.fromkeys(components, options)}
    return {"model": model | {"while_down": {"wear": True}}, "studies": {"it": study}}


def ours(count):
    """From the document to the rule as a table, its cost and its bound."""
    from availopt.models.decisions.best import best_rule
    from availopt.studies import load

    def solved(count):
        file = load(document(count))
        binding = file.source.bind({}, None)
        best = best_rule(binding.model, binding.numbers({}, 1)[0], file.studies["it"].task)
        assert best.proven
        assert len(best.table.orders)
        return best

    solved(4)  # loads the libraries and kernels, which Storm's time leaves out too
    started = time.perf_counter()
    best = solved(count)
    report(seconds=time.perf_counter() - started, value=best.value, states=best.states)


def prism(count):
    """A machine is in the stages 0 to 2, has failed (3), or is under the repairs 4 to 6."""
    lines = ["ma", "global resting : bool init false;"]
    lines.append("formula owed = " + " | ".join(f"x{unit}=3" for unit in range(count)) + ";")
    rewards = []
    for unit in range(count):
        x = f"x{unit}"
        lines += [f"module m{unit}", f"{x} : [0..6] init 0;"]
        for stage, mean in enumerate(stays(unit)):
            lines.append(f"<> resting & {x}={stage} -> {1 / mean!r} : ({x}'={stage + 1}) & (resting'=false);")
        for code, (name, (to, mean, cost)) in enumerate(WORK.items(), 4):
            lines.append(f"<> resting & {x}={code} -> {1 / mean!r} : ({x}'={to}) & (resting'=false);")
            lines.append(f"[{name}{unit}] !resting & {x}{'<3' if name == 'overhaul' else '=3'} -> ({x}'={code});")
            rewards.append(f"[{name}{unit}] true : {cost};")
        lines.append("endmodule")
    down = " | ".join("(" + " & ".join(f"x{unit}>2" for unit in pair) + ")" for pair in pairs(count))
    lines += ["module rule", "[] !resting & !owed -> (resting'=true);", "endmodule"]
    return "\n".join([*lines, 'rewards "cost"', f"{down} : {DOWNTIME_COST};", *rewards, "endrewards"])


def storm(count):
    by_storm(prism(count), 'R{"cost"}min=? [LRA]', extract_scheduler=True)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        {"ours": ours, "storm": storm}[sys.argv[1]](int(sys.argv[2]))
    else:
        print("| machines | states | availopt | Storm | of which building | times faster | optima differ by |")
        for count in (5, 6):
            we, they = both_sides(__file__, count)
            cells = [time_and_memory(we), time_and_memory(they), f"{they['building']:.2f} s", comparison(we, they)]
            print(f"| {count} | {we['states']:,} | {' | '.join(cells)} |", flush=True)
