"""How much a search without noise may have left: from its independent runs, its last gains, and a further polish."""

from dataclasses import replace
from functools import partial

import numpy as np

from .ledger import Ledger
from .neighbours import climb, neighbour_count
from .options import Options
from .outcome import Outcome
from .problem import Problem, magnitude, point_in
from .space import Space

#: A search has settled if it leaves less than this share.
_SETTLED = 1e-3
#: The further polish may take as many evaluations as the search did, or this many for each variable.
_LEAST_EACH = 50


def with_gap(problem: Problem, options: Options, outcome: Outcome) -> Outcome:
    """For one objective and a feasible answer. The answer itself stays, since its budget is spent."""
    space = Space(problem.variables)
    best = float(outcome.objectives[0, 0])
    gains = [0.0]
    if len(outcome.runs) > 1:
        # An optimum that only one run reached may lie as far above the true one as the next run lies above it.
        gains.append(sorted(outcome.runs)[1] - min(outcome.runs))
    elif space.combinations > 1 and not neighbour_count(space) and outcome.history:
        # No local model spans so many discrete choices. As much again of searching may gain what its second half did.
        earlier = [value for count, value in outcome.history if count <= outcome.evaluations / 2]
        gains.append(min(earlier, default=outcome.history[0][1]) - best)
    if outcome.stopped != "done" or not options.polish:
        quota = max(outcome.evaluations, _LEAST_EACH * len(space.variables))
        ledger = Ledger(problem, space, Options(budget=quota))
        row = space.row(point_in(outcome.points))
        found = ledger.phase(partial(climb, ledger, row[None], 0), quota)
        gains += (best - found.objectives[found.violation == 0, 0]).tolist()
    gap = float(np.max(gains)) / magnitude(best)
    return replace(outcome, gap=gap, settled=gap <= _SETTLED)
