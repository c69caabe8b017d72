"""Checks a draft as `availopt check` would, and notes what the forms show beside each field."""

import logging
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path, PureWindowsPath
from typing import Any

from ..studies.catalogue import QUESTIONS
from ..studies.description.model import Description
from ..studies.description.register import register_lines
from ..studies.errors import USED_AT, InputError, Mistake
from ..studies.fence import confined_to
from ..studies.reading.documents import parse_document
from ..studies.reading.files import StudyFile, read_file
from ..studies.running.loading import cautions_of
from .edits import Text
from .measures import Measures, measure
from .names import leaves
from .values import place_of

_LOG = logging.getLogger("availopt")


@dataclass
class Checked:
    """There is a `file` only if there are no `mistakes`. The `fits` and `structure` are the last that were sound."""

    text: Text | None = None
    file: StudyFile | None = None
    mistakes: list[Mistake] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    structure: dict[str, Any] | None = None
    states: dict[str, Any] | None = None
    fits: Mapping[str, Any] = field(default_factory=dict)
    measures: Measures = field(default_factory=Measures)


def check(text: Text, before: Checked | None = None) -> Checked:
    before = before or Checked()
    found = Checked(text, structure=before.structure, states=before.states, fits=before.fits)
    folder = text.path.parent
    mistakes: list[Mistake] = []
    with confined_to(folder):
        try:
            root = parse_document(text.written, text.path, mistakes)
            found.file = read_file(root, QUESTIONS, folder, text.path.stem, {}, mistakes)
            _describe(found, found.file)
        except InputError as error:
            found.mistakes = [_at_its_key(mistake, text) for mistake in error.mistakes]
        except Exception as error:  # the page must live on, so that the edit can be undone
            _LOG.exception("The check failed:")
            message = f"an unexpected error stopped the check ({type(error).__name__}: {error})."
            found.file = None
            found.mistakes = [Mistake(str(text.path), None, "", message)]
            return found
        with suppress(InputError):
            found.measures = measure(text.data or {}, found.fits, folder)
    return found


def _describe(found: Checked, file: StudyFile) -> None:
    found.fits = file.source.fits
    found.structure = found.states = None
    found.cautions = [f"{name}: {message}" for name, fit in found.fits.items() if fit for _, message in fit.warnings]
    if file.source.model:
        model = Description(file.source)
        found.cautions += cautions_of(file, model)
        lines = [*register_lines(file.source), *model.lines()]
        found.lines = [line.replace(f"{Path(file.path).parent}{os.sep}", "") for line in lines]
        found.structure = model.structure()
        if not found.structure:
            found.states = model.states()


def _at_its_key(mistake: Mistake, text: Text) -> Mistake:
    """A fault in another file is shown where this one names that file."""
    if Path(mistake.file) == text.path or not mistake.file:
        return mistake
    name = PureWindowsPath(mistake.file).name
    naming = (keys for keys, value in leaves(text.data) if PureWindowsPath(str(value)).name == name)
    message = str(replace(mistake, file=name))
    return Mistake(str(text.path), None, place_of(next(naming, ())), message)


def places_of(mistake: Mistake) -> list[str]:
    """Where the value is written, and then where it is used."""
    return [place.rstrip(")") for place in mistake.place.split(USED_AT)]


def is_under(place: str, outer: str) -> bool:
    return place == outer or place.startswith((f"{outer}.", f"{outer}["))
