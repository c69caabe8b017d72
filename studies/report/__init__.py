"""The report."""

from pathlib import Path

from ..results import Result


def write_report(result: Result, folder: Path, *, xlsx: bool = False) -> None:
    pass
