"""Reads the sheets of an .xlsx workbook, in either its usual or its strict form.

openpyxl and python-calamine both give a formula that was never calculated as an empty cell. The first also needs a
whole sheet in memory to tell its merged ranges, and the second hides the formats. So the XML is read here.
"""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import cached_property
from itertools import pairwise
from xml.parsers import expat

from ..errors import InputError, Mistake
from . import limits
from .cell_formats import BUILT_IN, Convert, converter
from .sheet import Attributes, Merged, Range, RichText, Sheet, column_number, local_name
from .words import Cell

_CHUNK = 1 << 18
#: A run of empty cells, and whether what follows it can be placed without it. Such a run is dropped unparsed.
_EMPTY_CELLS = re.compile(
    rb"(?:<(?:\w{1,9}:)?c\b[^<>]{0,200}+(?:(?<=/)>|></(?:\w{1,9}:)?c>))++"
    rb"(?=(<(?:\w{1,9}:)?c\b[^<>]{0,200}? r=|</(?:\w{1,9}:)?row))?"
)
_MERGED = re.compile(rb"""mergeCell\s[^<>]{0,99}?ref=["']([A-Z]{1,3})(\d{1,9}):([A-Z]{1,3})(\d{1,9})["']""")
_PACKINGS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_OTHER_PACKAGES = {"content.xml": "an OpenDocument file", "xl/workbook.bin": "a binary .xlsb workbook"}


class Workbook:
    """`sheets` gives the part of the archive that holds each sheet, by its name."""

    def __init__(self, data: bytes, file: str) -> None:
        self._file = file
        with self._reading():
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            if sum(part.file_size for part in self._archive.infolist()) > limits.UNPACKED_BYTES:
                raise limits.exceeded(file, limits.UNPACKED_BYTES, "bytes when unpacked", "Save the sheet as CSV.")
            if any(part.compress_type not in _PACKINGS for part in self._archive.infolist()):
                raise ValueError("no spreadsheet packs so, and unpacking it cannot be bounded")
            for part, what in _OTHER_PACKAGES.items():
                if part in self._archive.namelist():
                    raise InputError(Mistake(file, None, "", f"is {what}. Save it as .xlsx or CSV."))
            main = next(part for kind, part in self._links("").values() if kind == "officeDocument")
            links = self._links(main)
            self._parts = dict(links.values())
            self.sheets: dict[str, str] = {}
            settings: Attributes = {}
            for _, name, attributes in self._elements(main):
                if name == "sheet":
                    kind, part = links[next(value for key, value in attributes.items() if key.endswith(":id"))]
                    if kind == "worksheet":
                        self.sheets[attributes["name"]] = part
                elif name in ("workbookPr", "calcPr"):
                    settings = attributes | settings
            if len({*self.sheets.values()}) < len(self.sheets):
                raise ValueError("sheets that share a part would have it unpacked again and again")
        self._epoch = datetime(1899, 12, 30)
        if settings.get("date1904") in ("1", "true"):
            self._epoch = datetime(1904, 1, 1)
        self._never_calculated = settings.get("fullCalcOnLoad") in ("1", "true")
        self._merged: dict[str, list[Range]] = {}
        self._hidden: dict[str, set[int]] = {}

    def hidden(self, part: str) -> set[int]:
        """The numbers of the hidden rows among those last read."""
        return self._hidden.get(part, set())

    def rows(self, part: str) -> Iterator[tuple[int, list[Cell]]]:
        """The number and the cells of each row that holds anything of its own."""
        with self._reading():
            sheet = Sheet(self._file, self._strings, self._formats, self._never_calculated)
            self._hidden[part] = sheet.hidden
            parser = _parser(sheet.start, sheet.end, sheet.text.append)
            if part not in self._merged:
                self._merged[part] = self._ranges(part)
            merged = Merged(self._merged[part])
            cells = 0
            for chunk in self._chunks(part):
                parser.Parse(_EMPTY_CELLS.sub(_unless_needed, chunk), not chunk)
                for number, row in sheet.take_rows():
                    merged.fill(number, row)
                    cells += len(row)
                    if cells > limits.WORKBOOK_CELLS:
                        raise limits.exceeded(self._file, limits.WORKBOOK_CELLS, "cells")
                    yield number, row

    @contextmanager
    def _reading(self) -> Iterator[None]:
        faults = (zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError, RuntimeError, StopIteration)
        try:
            yield
        except InputError:
            raise
        except (*faults, LookupError, ValueError, OverflowError):
            message = "is not an .xlsx workbook, or is damaged. Open it and save it again as .xlsx or CSV."
            raise InputError(Mistake(self._file, None, "", message)) from None

    def _chunks(self, part: str) -> Iterator[bytes]:
        """The bytes of a part, and then an empty chunk."""
        with self._archive.open(part) as stream:
            while chunk := stream.read(_CHUNK):
                yield chunk
        yield b""

    def _elements(self, part: str) -> list[tuple[str, str, Attributes]]:
        """The parent's name, the name and the attributes of each element in a small part."""
        found: list[tuple[str, str, Attributes]] = []
        path = [""]

        def start(name: str, attributes: Attributes) -> None:
            path.append(local_name(name))
            found.append((path[-2], path[-1], attributes))
            if len(found) > limits.WORKBOOK_ITEMS:
                raise limits.exceeded(self._file, limits.WORKBOOK_ITEMS, "styles or names", "Save the sheet as CSV.")

        parser = _parser(start, lambda _: path.pop(), None)
        for chunk in self._chunks(part):
            parser.Parse(chunk, not chunk)
        return found

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the part of each thing that `part` refers to, by its id."""
        folder, name = posixpath.split(part)
        links = {}
        for _, element, link in self._elements(posixpath.join(folder, "_rels", f"{name}.rels")):
            if element == "Relationship":
                target = posixpath.normpath(posixpath.join(folder, link["Target"].replace("\\", "/")))
                links[link["Id"]] = posixpath.basename(link["Type"]), target.lstrip("/")
        return links

    @cached_property
    def _formats(self) -> dict[str, Convert]:
        """For each style's number, what its format makes of a number."""
        if self._parts.get("styles") not in self._archive.namelist():
            return {}
        elements = self._elements(self._parts["styles"])
        codes = BUILT_IN | {int(it["numFmtId"]): it["formatCode"] for parent, _, it in elements if parent == "numFmts"}
        converters = {number: converter(code, self._epoch) for number, code in codes.items()}
        styles = [int(it.get("numFmtId", 0)) for parent, _, it in elements if parent == "cellXfs"]
        return {str(style): converters.get(number, float) for style, number in enumerate(styles)}

    @cached_property
    def _strings(self) -> list[str]:
        strings: list[str] = []
        if self._parts.get("sharedStrings") not in self._archive.namelist():
            return strings
        rich = RichText(self._file)

        def end(name: str) -> None:
            rich.end(name)
            if local_name(name) == "si":
                strings.append(rich.take())

        parser = _parser(rich.start, end, rich.text.append)
        for chunk in self._chunks(self._parts["sharedStrings"]):
            parser.Parse(chunk, not chunk)
        return strings

    def _ranges(self, part: str) -> list[Range]:
        """The merged ranges, which a sheet lists only after its cells."""
        ranges = set()
        last = b""
        for chunk in self._chunks(part):
            for left, top, right, bottom in _MERGED.findall(last[-200:] + chunk):
                ranges.add((int(top), int(bottom), column_number(left.decode()), column_number(right.decode())))
            if len(ranges) > limits.WORKBOOK_ITEMS:
                raise limits.exceeded(self._file, limits.WORKBOOK_ITEMS, "merged ranges")
            last = chunk
        ordered = sorted(ranges, key=lambda it: (it[0], it[2]))
        if any(one[0] == other[0] and other[2] <= one[3] for one, other in pairwise(ordered)):
            raise ValueError("merged ranges overlap")
        return ordered


def _unless_needed(run: re.Match[bytes]) -> bytes:
    if run[1]:
        return b""
    # The next cell's place follows from the last one here that names its own.
    placed = max(run[0].rfind(b" r="), 0)
    return run[0][run[0].rfind(b"<", 0, placed + 1) :]


def _parser(
    start: Callable[[str, Attributes], object], end: Callable[[str], object], text: Callable[[str], object] | None
) -> "expat.XMLParserType":
    def refuse(*_: object) -> None:
        raise ValueError("a workbook has no document type, and its entities could swell without bound")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = text
    return parser
