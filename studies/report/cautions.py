"""Failures and warnings. Each is told once, however many studies have it."""

from collections.abc import Collection, Iterable

from ..phrases import listed_in_full
from ..results.outputs import StudyOutput
from .markup import Html, tag


def own_warnings(study: StudyOutput, told_elsewhere: Collection[str] = ()) -> list[str]:
    """Without one that only repeats why the study has no answer."""
    failure = (study.error or "").lower()
    messages = (warning["message"] for warning in study.warnings)
    return [message for message in messages if message.lower() != failure and message not in told_elsewhere]


def shared_warnings(studies: Iterable[StudyOutput]) -> dict[str, str]:
    """The messages that several studies have, each with the words that name those studies."""
    having: dict[str, list[str]] = {}
    for study in studies:
        for message in own_warnings(study):
            having.setdefault(message, []).append(study.name)
    return {message: listed_in_full(names) for message, names in having.items() if len(names) > 1}


def cautions(study: StudyOutput, told_elsewhere: Collection[str]) -> list[Html]:
    found = [_warning("Warning: ", message) for message in own_warnings(study, told_elsewhere)]
    if study.error:
        found.insert(0, tag("p", tag("b", "No answer: "), study.error, class_="failure"))
    return found


def shared_cautions(shared: dict[str, str]) -> list[Html]:
    return [_warning(f"Warning ({studies}): ", message) for message, studies in shared.items()]


def _warning(lead: str, message: str) -> Html:
    return tag("p", tag("b", lead), message, class_="warning")
