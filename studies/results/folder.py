"""A run's result folder. It holds plain data only; docs/reference/results.md describes it."""

import itertools
import os
import shutil
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

import orjson

from ..errors import InputError, Mistake
from ..memory import collector_paused
from .disk import locked, rename, scratch_name, slug, write_whole
from .export import csv_pieces, dumps, json_pieces
from .journal import Journal
from .outputs import FORMAT, RunOutput, StudyOutput
from .packing import pack, unpack
from .rows import Rows
from .study_yaml import yaml_pieces
from .tabulating import tables

JSON = "result.json"
_RUN = "run.json"
_STUDY = "study.json"
_JOURNAL = "journal.bin"
_RULE = "rule.npz"
_SEAL = b',"checksum":'


def _refusal(path: Path, message: str) -> InputError:
    return InputError(Mistake(str(path), None, "", message))


@contextmanager
def reading(path: Path, remedy: str = "run its study.yaml afresh") -> Iterator[None]:
    """Reports whatever goes wrong with stored data as damage to this path."""
    try:
        yield
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, FileNotFoundError) as error:
        raise _refusal(path, f"is damaged ({type(error).__name__}: {error}). Restore it, or {remedy}.") from None


def _sealed(data: dict[str, Any]) -> list[bytes]:
    """JSON whose last key holds the checksum of all the bytes before it."""
    body = dumps(data)[:-1]
    return [body, _SEAL, b"%d}" % zlib.crc32(body)]


def _checked(data: bytes, checksum: object) -> bytes:
    if zlib.crc32(data) != checksum:
        raise ValueError("it has changed since it was written")
    return data


def _unsealed(text: bytes, parsed: Any = None) -> dict[str, Any]:
    data = dict(parsed or orjson.loads(text))
    _checked(text.rpartition(_SEAL)[0], data.pop("checksum"))
    return data


def _refuse_links(folder: Path) -> None:
    """A link could lead a write out of the folder, and a pipe or a device could block a read for ever."""
    with os.scandir(folder) as entries:
        for entry in entries:
            path = Path(entry.path)
            inside = entry.is_dir(follow_symlinks=False) and path.resolve().parent == folder.resolve()  # no junction
            if not (inside or entry.is_file(follow_symlinks=False)):
                raise _refusal(path, "is a link or a special file, which a run never makes. Remove it.")


class Folder:
    """`about` is the content of run.json. A study is finished once its study.json is there."""

    def __init__(self, path: Path) -> None:
        self.path = path
        if not os.path.isfile(path / _RUN):
            raise _refusal(path, f"is not a result folder, since it has no {_RUN}. Give the folder that a run printed.")
        _refuse_links(path)
        with reading(path / _RUN), collector_paused():
            text = (path / _RUN).read_bytes()
            data = orjson.loads(text)
            if (found := data["format"]) > FORMAT:
                raise _refusal(path, f"has format {found}, but this release reads up to {FORMAT}. Upgrade availopt.")
            self.about = _unsealed(text, data)
            self._places = {name: path / f"{i:02}-{slug(name)}" for i, name in enumerate(self.about["studies"], 1)}
        for place in filter(Path.is_dir, self._places.values()):
            _refuse_links(place)

    @classmethod
    def create(cls, parent: Path, about: dict[str, Any]) -> "Folder":
        """Fills a hidden folder and then renames it, so that a run's folder is new, its own, and never half made."""
        scratch = parent / scratch_name()
        stem = f"{datetime.now():%Y-%m-%d_%H%M%S}_{slug(about['name'])}"
        scratch.mkdir(parents=True)
        try:
            write_whole(scratch / "study.yaml", yaml_pieces(about["document"]))
            write_whole(scratch / _RUN, _sealed(about))
            for attempt in itertools.count(1):
                target = parent / stem
                if attempt > 1:
                    target = parent / f"{stem}_{attempt}"
                try:
                    if not os.path.lexists(target):
                        return cls(rename(scratch, target))
                except OSError:
                    if not os.path.lexists(target):
                        raise
            raise AssertionError
        finally:
            shutil.rmtree(scratch, ignore_errors=True)

    @contextmanager
    def writing(self) -> Iterator[None]:
        with locked(self.path / ".lock"):
            for leftover in (part for place in (self.path, *self._places.values()) for part in place.glob(".*.part")):
                leftover.unlink()
            yield

    def journal(self, study: str) -> Journal:
        self._places[study].mkdir(exist_ok=True)
        return Journal(self._places[study] / _JOURNAL)

    def save(self, study: StudyOutput) -> None:
        place = self._places[study.name]
        checksums: dict[str, int] = {}

        def summed(title: str, pieces: Iterable[bytes]) -> Iterator[bytes]:
            for piece in pieces:
                checksums[title] = zlib.crc32(piece, checksums.get(title, 0))
                yield piece

        for title, rows in (("rows", study._rows), ("candidates", study._candidates)):
            if len(rows):
                write_whole(place / f"{title}.bin", summed(title, pack(rows)))
        if study._rule:
            write_whole(place / _RULE, summed("rule", [study._rule]))
        for title, columns in (tables(study) | study._files).items():
            write_whole(place / f"{title}.csv", csv_pieces(columns))
        write_whole(place / _STUDY, _sealed({"kind": study.kind, "parts": checksums, "details": study.details}))
        (place / _JOURNAL).unlink(missing_ok=True)

    def load(self, name: str) -> StudyOutput | None:
        place = self._places[name]
        if not (place / _STUDY).is_file():
            return None
        with reading(place, "delete it and resume the run"):
            stored = _unsealed((place / _STUDY).read_bytes())
            parts = []
            for title in ("rows", "candidates"):
                if title in stored["parts"]:
                    packed = (place / f"{title}.bin").read_bytes()
                    parts.append(unpack(_checked(packed, stored["parts"][title])))
                else:
                    parts.append(Rows.none())
            rule = b""
            if "rule" in stored["parts"]:
                rule = _checked((place / _RULE).read_bytes(), stored["parts"]["rule"])
            return StudyOutput(name, stored["kind"], dict(stored["details"]), parts[0], parts[1], _rule=rule)

    def result(self) -> RunOutput:
        """The studies that are finished."""
        with reading(self.path):
            studies = {name: study for name in self._places if (study := self.load(name))}
            return RunOutput(self.about["name"], studies, self.about, self.path)

    def export(self, result: RunOutput) -> None:
        write_whole(self.path / JSON, json_pieces(result))
