"""Builds a `data` entry from the options of `availopt fit` or `availopt advise`."""

import re
from pathlib import Path
from typing import Any

from ..errors import InputError, Mistake
from .guess import guess_columns
from .keys import DATA_SCHEMA, GAMMA_PROCESS, RATINGS, as_list, check_entry, check_history
from .validation import against, raise_faults
from .words import shown


def entry_from_options(
    file: Path, distribution: str, columns: list[str], sheet: str | None, keys: list[str]
) -> tuple[dict[str, Any], list[str]]:
    """The entry, with the roles not given guessed from the headers, and the headers that it does not use."""
    entry = _with_options({"file": file.as_posix(), "fit": distribution}, columns, sheet, keys)

    # What guessing relies on must be sound first. The rest is checked once the kind of record is known.
    early = list(against(DATA_SCHEMA, entry, ()))
    early += [(path, text) for path, text in check_entry(entry) if path == ("encoding",)]
    raise_faults(early)
    entry["columns"], unused = guess_columns(entry)
    if "reading" in entry["columns"] and distribution == "best":
        entry["fit"] = GAMMA_PROCESS
    if "step" in entry and distribution == "best":
        entry["fit"] = RATINGS
    return entry, unused


def entry_name(file: Path) -> str:
    """What the file's fits are called, unless the user names them."""
    return re.sub(r"[^a-z0-9]+", "_", file.stem.lower()).strip("_") or "records"


def history_from_options(file: Path | None, columns: list[str], sheet: str | None, keys: list[str]) -> dict[str, Any]:
    """The like of an entry for `availopt advise`. Its columns are checked when it is read."""
    entry = _with_options({}, columns, sheet, keys)
    raise_faults(check_history({key: value for key, value in entry.items() if key != "columns"}))
    if file is not None:
        entry["file"] = file.as_posix()
    return entry


def _with_options(entry: dict[str, Any], columns: list[str], sheet: str | None, keys: list[str]) -> dict[str, Any]:
    entry["columns"] = dict(_pair("--column", option) for option in columns)
    if sheet is not None:
        entry["sheet"] = sheet
    for path, words in (_pair("--key", option) for option in keys):
        _set(entry, path, words)
    return entry


def _set(entry: dict[str, Any], path: str, words: str) -> None:
    """Sets a key such as window.to, assets.columns.from or where.HEADER.contains. A header may hold dots."""
    key, _, inner = path.partition(".")
    steps = [key]
    if key == "assets" and inner:
        steps += inner.split(".", 1)
    elif inner.endswith(".contains"):
        steps += [inner.removesuffix(".contains"), "contains"]
    elif inner:
        steps.append(inner)
    rule, holder = DATA_SCHEMA, entry
    for step in steps:
        rule = rule.get("properties", {}).get(step) or rule.get("additionalProperties") or {}
    for step in steps[:-1]:
        holder = holder.setdefault(step, {})
        if not isinstance(holder, dict):
            raise InputError(Mistake("", None, "--key", f'"{shown(key)}" is given both whole and in parts. Give one.'))
    if path == "ignore":  # it may be repeated
        entry[key] = [*as_list(entry.get(key, [])), *_value(words, rule, is_list=True)]
    elif steps[2:] == ["contains"] and "," in words:
        entry[key][steps[1]] = [{"contains": word} for word in _value(words, rule, is_list=True)]
    else:
        holder[steps[-1]] = _value(words, rule, path == "stages" or (path == "assets" and not words.isdecimal()))


def _pair(option: str, words: str) -> tuple[str, str]:
    name, equals, value = words.partition("=")
    if not equals:
        raise InputError(Mistake("", None, option, f'"{shown(words)}" has no "=". Write it as NAME=VALUE.'))
    return name.strip(), value.strip()


def _value(words: str, rule: dict[str, Any], is_list: bool = False) -> Any:
    """`words` as the list, number or text that `rule` allows."""
    types = rule.get("type", ())
    if is_list or ("array" in types and "," in words):
        return [word.strip() for word in words.strip("[]").split(",")]
    if {"number", "integer"} & {*types} and re.fullmatch(r"-?(0|[1-9]\d{0,14})(\.\d+)?", words):
        return float(words) if "." in words else int(words)
    return words
