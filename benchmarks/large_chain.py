"""Builds and solves the shared-crew plant at three sizes, beside Storm. Each runs in a process of its own."""

import sys
import time

from beside_storm import both_sides, by_storm, comparison
from common import report, time_and_memory


def rates(count):
    return [(0.001 + 0.0001 * i, 0.05 + 0.0025 * i) for i in range(count)]


def ours(count):
    from availopt.studies import run

    def document(count):
        def unit(fails, mends):
            repairs = {"fix": {"takes": {"exponential": {"rate": mends}}}}
            return {"life": {"exponential": {"rate": fails}}, "corrective": "fix", "repairs": repairs}

        model = {
            "components": {f"u{i}": unit(*pair) for i, pair in enumerate(rates(count))},
            "structure": {"series": [{"parallel": [f"u{i}", f"u{i + 1}"]} for i in range(0, count, 2)]},
            "crews": {"shop": {"size": 1, "order": "priority"}},
            "while_down": {"wear": True},
        }
        return {"model": model, "studies": {"it": {"kind": "evaluate", "method": "exact"}}}

    run(document(12))  # loads the libraries and kernels, which Storm's time leaves out too
    started = time.perf_counter()
    value = run(document(count))["it"].rows[0]["metrics"]["unavailability"]
    report(seconds=time.perf_counter() - started, value=value)


def storm(count):
    lines = ["ctmc", "module plant", *(f"f{i} : bool init false;" for i in range(count))]
    for i, (fails, mends) in enumerate(rates(count)):
        first_in_line = " & ".join([f"f{i}", *(f"!f{j}" for j in range(i))])
        lines += [f"[] !f{i} -> {fails!r} : (f{i}'=true);", f"[] {first_in_line} -> {mends!r} : (f{i}'=false);"]
    lines += ["endmodule", 'label "down" = ' + " | ".join(f"(f{i} & f{i + 1})" for i in range(0, count, 2)) + ";"]
    by_storm("\n".join(lines), 'S=? ["down"]', prism_compatibility=True)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        {"ours": ours, "storm": storm}[sys.argv[1]](int(sys.argv[2]))
    else:
        print("| components | states | availopt | Storm | times faster | answers differ by |")
        for count in (14, 18, 20):
            we, they = both_sides(__file__, count)
            cells = [time_and_memory(we), time_and_memory(they), comparison(we, they)]
            print(f"| {count} | {2**count:,} | {' | '.join(cells)} |", flush=True)
