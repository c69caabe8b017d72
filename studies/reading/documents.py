"""Reads a file of YAML 1.2, JSON or TOML into nodes."""

import re
import unicodedata
from pathlib import Path

from ..decoding import decode
from ..errors import InputError, Mistake
from . import limits
from .nodes import Node, too_many
from .toml_text import read_toml
from .yaml_text import read_yaml

#: Spaces and dashes that word processors put in.
_TYPOGRAPHY = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2212": "-", "\u200b": None, "\ufeff": None, "\x1a": None})


def read_document(path: Path, mistakes: list[Mistake]) -> Node:
    """Faults that leave the rest readable go into `mistakes`; any other is raised."""
    file = str(path)
    try:
        with path.open("rb") as stream:
            data = stream.read(limits.FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise InputError(Mistake(file, None, "", f"cannot be read ({reason}). Check the path.")) from None
    if len(data) > limits.FILE_BYTES:
        raise InputError(Mistake(file, None, "", f"larger than the limit of {limits.FILE_BYTES:,} bytes"))
    if data.startswith(b"PK\x03\x04"):
        raise InputError(Mistake(file, None, "", "is a workbook, not a study file. To fit records, use: availopt fit"))
    text = re.sub("\r\n?", "\n", unicodedata.normalize("NFC", decode(data, file))).translate(_TYPOGRAPHY)
    if fence := re.match(r"\s*```", text):
        raise InputError(Mistake(file, fence[0].count("\n") + 1, "", "remove the ``` lines around the text."))
    # Parsing so many values would take long, and counting the signs that separate them does not.
    if max(text.count(","), text.count(": "), text.count("= "), len(re.findall(r"(?m)^ *-", text))) > limits.VALUES:
        raise too_many(file)
    if path.suffix.lower() == ".toml":
        return read_toml(text, file)
    if path.suffix.lower() == ".json":
        # JSON is YAML, apart from tabs and editors' comment lines; the YAML reader knows lines and sees repeated keys.
        text = re.sub(r"(?m)^ *//.*", "", text.replace("\t", " "))
    return read_yaml(text, file, mistakes)
