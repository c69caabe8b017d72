"""What the two benchmarks against Storm share: its solution of a PRISM program, and a process for each side."""

import tempfile
import time
from pathlib import Path

from common import in_new_process, report


def by_storm(text, formula, *, prism_compatibility=False, **checking):
    """Reports the time to parse, build and check, at Storm's default settings."""
    import stormpy

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plant.prism")
        path.write_text(text)
        started = time.perf_counter()
        program = stormpy.parse_prism_program(path, prism_compatibility=prism_compatibility)
    properties = stormpy.parse_properties(formula, program)
    model = stormpy.build_model(program, properties)
    built = time.perf_counter()
    value = stormpy.model_checking(model, properties[0], **checking).get_value(model.initial_states[0])
    report(seconds=time.perf_counter() - started, building=built - started, value=value)


def both_sides(script, count):
    """The better of two reports from each of the script's `ours` and `storm`. They take turns."""
    runs = [[in_new_process(script, side, count) for side in ("ours", "storm")] for _ in range(2)]
    return [min(side, key=lambda it: it["seconds"]) for side in zip(*runs, strict=True)]


def comparison(ours, theirs):
    """Two cells of a table: how many times faster, and how far the answers differ."""
    return f"{theirs['seconds'] / ours['seconds']:.1f} | {abs(ours['value'] / theirs['value'] - 1):.0e}"
