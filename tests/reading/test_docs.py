"""The reference pages keep up with the reader."""

import re
from pathlib import Path

import pytest

from availopt.models.metrics import HORIZON, LIFE_CYCLE, LONG_RUN
from availopt.studies import run
from availopt.studies.catalogue import QUESTIONS
from availopt.studies.reading.keys import SECTIONS

DOCS = Path(__file__).parents[2] / "docs" / "reference"
PAGE = (DOCS / "study-file.md").read_text(encoding="utf-8")
REFERENCE = PAGE + "".join(
    (DOCS / name).read_text(encoding="utf-8")
    for name in ("equipment.md", "register.md", "safety.md", "logistics.md", "wear.md", "ratings.md")
)


def test_every_key_word_and_metric_is_in_the_reference():
    words = {
        word
        for keys in (*SECTIONS.values(), *(it.keys for it in QUESTIONS.values()))
        for name, key in keys.items()
        for word in (name, *key.words)
    }
    assert {
        word for word in (*words, *QUESTIONS, *LONG_RUN, *HORIZON, LIFE_CYCLE) if f"`{word}`" not in REFERENCE
    } == set()


@pytest.mark.parametrize("text", re.findall(r"```yaml\n(name:.*?)```", PAGE, re.DOTALL), ids=lambda text: text[6:20])
def test_the_complete_examples_run(read, text):
    assert all(0.9 < study.rows[0]["metrics"]["availability"] < 1 for study in run(read(text)).studies.values())
