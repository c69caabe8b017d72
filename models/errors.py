"""Why a model gave no number."""

TIME_STANDS_STILL = (
    "events that take no time follow one another without end: give a repair or a wear a time above zero, "
    "or a repair some chance that it succeeds"
)
#: Every failure for want of an exact method has these words. Journals store only its text.
NO_EXACT_METHOD = "no exact method"
_BEFORE_REASON, _AFTER_REASON = f"{NO_EXACT_METHOD} applies, because ", ". Use method: auto or simulate"


def not_exact_because(reason: str) -> str:
    """The failure of a candidate under `method: exact`."""
    return f"{_BEFORE_REASON}{reason}{_AFTER_REASON}"


def reason_in(failure: str) -> str:
    """The reverse of `not_exact_because`. Any other failure is its own reason."""
    return failure.removeprefix(_BEFORE_REASON).partition(_AFTER_REASON)[0]


class ModelError(Exception):
    """The model itself is at fault, whichever method is used."""


class NotExact(Exception):
    """No exact method is valid. The message names the feature that rules them out."""


class NotExactForSome(NotExact):
    """The reason lies in the numbers, so it may not hold for every candidate in the batch."""


class SolverError(Exception):
    """A valid method did not reach its accuracy."""
