"""The columns that a study file's cycles name. Each is read once, and a result folder keeps them."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

from ..errors import InputError, Mistake
from ..records.cycle_column import CycleColumn, read_cycle_column


@dataclass(eq=False)
class CycleFiles:
    """`folder` is the absolute path from which files are named. Those of a `stored` run are never opened."""

    folder: str = ""
    columns: dict[str, CycleColumn] = field(default_factory=dict)
    stored: bool = False
    _faults: dict[str, InputError] = field(default_factory=dict)

    def path(self, file: str) -> str:
        """By the text alone, so that a stored run finds its columns on any machine."""
        file = file.replace("\\", "/")
        if PureWindowsPath(file).is_absolute():
            return file
        return str(PurePosixPath(self.folder, file))

    def column(self, entry: Mapping[str, Any]) -> CycleColumn:
        """Raises an `InputError` for a file that cannot be read."""
        entry = {**entry, "file": self.path(entry["file"])}
        key = json.dumps(entry, sort_keys=True)
        if key in self._faults:
            raise self._faults[key]
        if key in self.columns:
            return self.columns[key]
        if self.stored:
            raise InputError(Mistake(entry["file"], None, "", "the run did not keep this column. Run the study anew."))
        try:
            self.columns[key] = read_cycle_column(entry, Path())
        except InputError as error:
            self._faults[key] = error
            raise
        return self.columns[key]

    def make_absolute(self, data: Any) -> None:
        """Changes plain data, so that its cycles would be read again from anywhere."""
        if not (self.columns and isinstance(data, dict | list)):
            return
        if isinstance(data, dict):
            entry = data.get("cycle")
            if isinstance(entry, dict) and isinstance(file := entry.get("file"), str) and "$" not in file:
                entry["file"] = self.path(file)
            data = data.values()
        for item in data:
            self.make_absolute(item)

    def to_json(self) -> dict[str, Any]:
        return {"folder": self.folder, "columns": {key: vars(column) for key, column in self.columns.items()}}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "CycleFiles":
        columns = {key: CycleColumn(**column) for key, column in data.get("columns", {}).items()}
        return cls(data.get("folder", ""), columns, stored=True)
