"""Sets the fits of a log against the log itself: its own availability, and any trend."""

from collections.abc import Iterator
from math import log, sqrt

from ...models.fitting import Fit, trend
from .spells import Records, Spells

_MATERIAL = log(1.25)
_STANDARD_ERRORS = 1.5  # of the logarithm of a mean. The fit and the count share most of their noise.


def observed(records: Records) -> dict[str, float]:
    """By plain counting within the window. Every outage counts against the availability, planned or not."""
    up, down = records.up, records.down
    found = {}
    if down and up.watched + down.watched > 0:
        found["availability"] = up.watched / (up.watched + down.watched)
    if up.failed.any():
        found["mean_up_time"] = up.watched / int(up.failed.sum())
    if down and down.usable.any():
        found["mean_down_time"] = down.only(down.usable).watched / int(down.usable.sum())
    return found


def unlike_the_log(records: Records, life: Fit | None, repair: Fit | None) -> Iterator[tuple[str, str]]:
    """A warning for each fit whose mean is far from the log's own."""
    counted = observed(records)
    if (~records.up.failed & (records.up.row >= 0)).any():
        life = None  # other stops cut lives short, so the time between failures is not the mean life
    for fit, key, what in ((life, "mean_up_time", "up time"), (repair, "mean_down_time", "repair time")):
        if fit is None or not counted.get(key) or not fit.mean:
            continue
        allowed = max(_MATERIAL, _STANDARD_ERRORS / sqrt(fit.counts["failures"]))
        if abs(log(fit.mean / counted[key])) > allowed:
            message = (
                f"The fitted mean {what} is {fit.mean:.4g}, but by plain counting the log's is {counted[key]:.4g}. "
                "A model with this fit will not give the log's availability. That is natural if the assets were young. "
                "If not, the fit's tail is at fault: try another distribution, or fit the failure modes apart."
            )
            yield "unlike_the_log", message


def trend_in(up: Spells) -> Iterator[tuple[str, str]]:
    """A warning if the spells, taken as renewals, grow shorter or longer."""
    up = up.only(up.usable)
    if up.born is None or not len(up.born):
        return
    if direction := trend(up.asset, up.born, up.entry, up.after, up.failed):
        pace = {1: "faster", -1: "slower"}[direction]
        message = (
            f"Failures come significantly {pace} as the assets age, yet each was taken to renew its asset. If repairs "
            'leave an asset as old as it was, set "fit: power_law". If conditions changed, narrow the "window".'
        )
        yield "trend", message
