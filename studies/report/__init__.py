"""The report."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..results import Result, StudyResult


def write_report(result: Result, folder: Path, *, xlsx: bool = False) -> None:
    pass


def figures_of(study: StudyResult) -> dict[str, Any]:
    raise NotImplementedError


def notebook_html(title: str, studies: Iterable[StudyResult]) -> str:
    raise NotImplementedError
