"""A run's result folder. It holds plain data only; docs/results.md describes it."""

import io
import itertools
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

import orjson
from ruamel.yaml import YAML

from ..errors import InputError, Mistake
from ..results import FORMAT, Result, StudyResult
from ..rows import Rows
from .disk import locked, scratch_name, slug, write_whole
from .export import csv_pieces, dumps, json_pieces, tables
from .journal import Journal
from .packing import pack, unpack

_RUN, _STUDY, _JOURNAL = "run.json", "study.json", "journal.bin"


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Reports whatever goes wrong with stored data as damage to this path."""
    try:
        yield
    except InputError:
        raise
    except (ValueError, KeyError, IndexError, TypeError, AttributeError, FileNotFoundError) as error:
        message = f"is damaged ({type(error).__name__}: {error}). Restore it, or run its study.yaml afresh."
        raise InputError(Mistake(str(path), None, "", message)) from None


class Folder:
    """`about` is the content of run.json. A study is finished once its study.json is there."""

    def __init__(self, path: Path) -> None:
        self.path = path
        if not os.path.isfile(path / _RUN):
            message = f"is not a result folder, since it has no {_RUN}. Give the folder that a run printed."
            raise InputError(Mistake(str(path), None, "", message))
        with reading(path / _RUN):
            self.about: dict[str, Any] = orjson.loads((path / _RUN).read_bytes())
            if self.about["format"] != FORMAT:
                message = f"has format {self.about['format']}, but this release reads up to {FORMAT}. Upgrade availopt."
                raise InputError(Mistake(str(path), None, "", message))
            self._places = {name: path / f"{i:02}-{slug(name)}" for i, name in enumerate(self.about["studies"], 1)}

    @classmethod
    def create(cls, parent: Path, about: dict[str, Any]) -> "Folder":
        """Fills a hidden folder and then renames it, so that a run's folder is new, its own, and never half made."""
        scratch, stem = parent / scratch_name(), f"{datetime.now():%Y-%m-%d_%H%M%S}_{slug(about['name'])}"
        scratch.mkdir(parents=True)
        try:
            text, writer = io.BytesIO(), YAML(typ="safe", pure=True)
            writer.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
            writer.dump(about["document"], text)
            write_whole(scratch / "study.yaml", [text.getvalue()])
            write_whole(scratch / _RUN, [dumps(about)])
            for attempt in itertools.count(1):
                target = parent / (stem if attempt == 1 else f"{stem}_{attempt}")
                try:
                    if not os.path.lexists(target):
                        return cls(scratch.rename(target))
                except OSError:
                    if not os.path.lexists(target):
                        raise
            raise AssertionError
        finally:
            shutil.rmtree(scratch, ignore_errors=True)

    @contextmanager
    def writing(self) -> Iterator[None]:
        places = list(self._places.values())
        for path in (self.path / ".lock", *places, *(place / _JOURNAL for place in places)):
            if path.is_symlink():
                raise InputError(Mistake(str(path), None, "", "is a link, which a run never makes. Remove it."))
        with locked(self.path / ".lock"):
            for leftover in (part for place in (self.path, *places) for part in place.glob(".*.part")):
                leftover.unlink()
            yield

    def journal(self, study: str) -> Journal:
        self._places[study].mkdir(exist_ok=True)
        return Journal(self._places[study] / _JOURNAL)

    def save(self, study: StudyResult) -> None:
        place = self._places[study.name]
        for title, rows in (("rows", study._rows), ("candidates", study._candidates)):
            if len(rows):
                write_whole(place / f"{title}.bin", pack(rows))
        for title, columns in tables(study).items():
            write_whole(place / f"{title}.csv", csv_pieces(columns))
        sizes = {"rows": len(study._rows), "candidates": len(study._candidates)}
        write_whole(place / _STUDY, [dumps({"kind": study.kind, "sizes": sizes, "details": study.details})])
        (place / _JOURNAL).unlink(missing_ok=True)

    def load(self, name: str) -> StudyResult | None:
        if not (place := self._places[name]).joinpath(_STUDY).is_file():
            return None
        with reading(place):
            stored = orjson.loads((place / _STUDY).read_bytes())
            parts = [
                unpack((place / f"{title}.bin").read_bytes()) if stored["sizes"][title] else Rows.none()
                for title in ("rows", "candidates")
            ]
            return StudyResult(name, stored["kind"], dict(stored["details"]), *parts)

    def result(self) -> Result:
        """The studies that are finished."""
        with reading(self.path):
            studies = {name: study for name in self._places if (study := self.load(name))}
            return Result(self.about["name"], studies, self.about, self.path)

    def export(self, result: Result) -> None:
        write_whole(self.path / "result.json", json_pieces(result))
