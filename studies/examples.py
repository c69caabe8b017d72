"""The study files that are shipped as examples."""

import re
from pathlib import Path

from .errors import InputError, Mistake, suggest

_EXAMPLES = Path(__file__).resolve().parent.parent / "configs"

#: The examples to start from, by topic, and the question of each. A page in docs/how-to answers each question.
TOPICS = {
    "One machine": {
        "everyday": "How often should I inspect?",
        "seal-replacement": "When should I replace?",
        "repair-level": "Which repair should I make?",
        "fan-policies": "Which policy wins?",
    },
    "Records and condition": {
        "bearing-records": "How do I fit my records?",
        "liner": "At what wear should I act?",
        "drive-train": "What should I overhaul, and when?",
        "sluice-gates": "What should I inspect next?",
    },
    "Redundancy and spares": {
        "third-pump": "How much redundancy pays?",
        "trip-system": "How often should I proof-test?",
        "truck-spares": "How many spares should I hold?",
    },
    "A whole plant": {
        "works": "How do I plan a whole register?",
        "turnaround": "How often should I hold the turnaround?",
        "gas-export": "How much output will I lose?",
        "blower-life": "What will it cost over its life?",
    },
}


def example_titles() -> dict[str, str]:
    titles = {}
    for path in sorted(_EXAMPLES.glob("*.yaml")):
        titles[path.stem] = ""
        if named := re.search(r"(?m)^name: *(.*)", path.read_text(encoding="utf-8")):
            titles[path.stem] = named[1].strip('"')
    return titles


def further_examples() -> dict[str, str]:
    """The titles of those that are under no topic: published cases, larger plants and variants."""
    listed = {name for questions in TOPICS.values() for name in questions}
    return {name: title for name, title in example_titles().items() if name not in listed}


def copy_of(name: str) -> tuple[str, dict[str, bytes]]:
    """Its text, and the files of records and registers that it names."""
    known = example_titles()
    name = name.removesuffix(".yaml")
    if name not in known:
        raise InputError(Mistake("--from", None, "", f'no example named "{name}". {suggest(name, known)}'))
    text = (_EXAMPLES / f"{name}.yaml").read_text(encoding="utf-8")
    return text, {file: (_EXAMPLES / file).read_bytes() for file in re.findall(r"\bfile: ([\w.-]+)", text)}
