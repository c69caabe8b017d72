"""Whether a plant's long run is independent of the place in a cycle.

It is, if the plant keeps to no dates and each of its fixed clocks is sooner or later set going at a random moment. The
times between its regenerations are then spread over more than a lattice, so its state has a limit in time, which is
the same at every place in the cycle. Where that is in doubt, the plant is refused.
"""

from .. import features as f
from ..components import SAME, Component
from ..diagram import Diagram
from ..errors import NotExact, NotExactForSome
from ..plant import Plant
from .outcome import LongRun

_DATES = (f.PREVENTIVE_CALENDAR, f.INSPECTION_CALENDAR, f.FULL_TESTS, f.SHUTDOWNS, f.ROTATE, f.CREW_HOURS)
_BEAT = "may keep a fixed beat, which a cycle's mean would misjudge (cycle)"


def require_no_beat(form: Plant | Diagram) -> None:
    for feature in _DATES:
        if owner := form.survey.features.get(feature):
            raise NotExact(f"{owner} {feature.words} ({feature.key}), whose place in a cycle matters (cycle)")
    if isinstance(form, Diagram):
        return
    if any(cause.after.fixed_above_zero for cause in form.common_causes):
        raise NotExact(f"a common cause {_BEAT}")
    for part in form.components_and_modes:
        if any(time.fixed_above_zero for time in part.clocks) and not _slips(part):
            raise NotExact(f"{part.title} {_BEAT}")


def require_drift(form: Plant | Diagram, result: LongRun) -> None:
    """What only the numbers show. A plant that never stops may have come to rest, with a fixed clock still going."""
    if isinstance(form, Diagram):
        clocks = [transition.after for transition in form.transitions]
    else:
        clocks = [clock for part in form.components_and_modes for clock in part.clocks]
    has_fixed_clock = any(time.fixed_above_zero for time in clocks)
    if has_fixed_clock and (result.rhythmic.any() or not result.stops.all()):
        raise NotExactForSome(f"the plant {_BEAT}")


def _slips(part: Component) -> bool:
    """Whether its clocks come to start at random: after a repair of random length, or a failure at any age."""
    wears = [stage.wear for stage in part.stages]
    if None in wears or part.may_get_no_repair:
        return False
    if not any(repair.takes.fixed for repair in part.used_repairs):
        return True
    if any(wear and wear.bounded for wear in wears):  # planned work may then always come before a failure
        return False
    mends = [part.repairs[option.target] for option in part.corrective]
    return any(not mend.takes.fixed or not (part.hidden or mend.to == SAME) for mend in mends)
