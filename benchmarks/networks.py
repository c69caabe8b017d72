"""The unavailability of a mesh, beside RePyability. Each unit feeds the three nearest of the next layer.

Each side starts from its description of the mesh, and builds its decision diagram. Arguments such as 12x20 give other
widths and lengths. RePyability's limit on the size of a diagram is lifted. Times are those of the processor.
"""

import sys
import warnings
from functools import partial

import numpy as np
import surpyval
from common import solver_of, timed
from repyability import RepairableRBD
from repyability.rbd import bdd

from availopt.models.request import Request
from availopt.models.solvers.structure import frontier

LIFE = 1000
MESHES = ["5x20", "16x20", "22x20"]


def mesh(width, length):
    """The links, and each unit's mean repair time."""
    links = {"in": [f"n0_{row}" for row in range(width)]}
    for layer, row in np.ndindex(length, width):
        near = [f"n{layer + 1}_{other}" for other in range(max(row - 1, 0), min(row + 2, width))]
        links[f"n{layer}_{row}"] = near if layer + 1 < length else ["out"]
    return links, {name: 200 + 50 * (place % 7) for place, name in enumerate(links) if place}


def ours(links, repairs):
    frontier.walk.cache_clear()

    def unit(repair):
        mend = {"takes": {"exponential": {"mean": repair}}}
        return {"life": {"exponential": {"mean": LIFE}}, "corrective": "mend", "repairs": {"mend": mend}}

    components = {name: unit(repair) for name, repair in repairs.items()}
    model = {"components": components, "structure": {"network": links}, "while_down": {"wear": True}}
    return solver_of(model)(Request("exact", frozenset(["unavailability"]))).metrics["unavailability"][0]


def theirs(links, repairs):
    def unit(repair):
        laws = (surpyval.Exponential.from_params([1 / mean]) for mean in (LIFE, repair))
        return dict(zip(("reliability", "repairability"), laws, strict=True))

    edges = [(tail, head) for tail, heads in links.items() for head in heads]
    return RepairableRBD(edges, {name: unit(repair) for name, repair in repairs.items()}).mean_unavailability()


def on_mesh(side, size):
    return timed(partial(side, *mesh(*map(int, size.split("x")))))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    bdd.STEP_LIMIT = 10**12
    for side in (ours, theirs):
        on_mesh(side, "9x6")  # loads and compiles
    print("| mesh | availopt, s | RePyability, s | times as fast | unavailability by each |")
    for size in sys.argv[1:] or MESHES:
        (own, one), (other, two) = on_mesh(ours, size), on_mesh(theirs, size)
        print(f"| {size} | {own:.3f} | {other:.3f} | {other / own:.1f} | {one:.12e}, {two:.12e} |", flush=True)
