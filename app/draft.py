"""A study file as it is being edited. Its text is all that there is: forms read it, and change it in place."""

import codecs
import hashlib
import json
import os
from collections import deque
from contextlib import suppress
from pathlib import Path

from ..studies.decoding import decode
from ..studies.errors import InputError, Mistake, RunError
from ..studies.fence import is_inside, outside
from ..studies.reading.documents import names_beside
from ..studies.results.disk import write_whole, writing_to
from . import limits
from .edits import Text
from .spans import Keys


class ChangedOnDisk(RunError):
    """Another program has written the file since it was read."""


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


class Scratch:
    """A text with its earlier states. `view` is the screen on which it was last shown."""

    def __init__(self, text: Text) -> None:
        self.text = text
        self.view: tuple[str, Keys] = ("", ())
        self._earlier: deque[Text] = deque(maxlen=limits.UNDO_STEPS)
        self._last_topic: object = None

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier)

    def change(self, text: Text, topic: object = None) -> None:
        """Changes in a row that have one `topic`, such as the letters typed in a field, are undone together."""
        if text.written == self.text.written:
            return
        if topic is None or topic != self._last_topic:
            self._earlier.append(self.text)
        self._last_topic = topic
        self.text = text
        self._keep()

    def undo(self) -> None:
        if self._earlier:
            self.text = self._earlier.pop()
            self._last_topic = None
            self._keep()

    def _keep(self) -> None:
        """Is called after each change."""


class Draft(Scratch):
    """Edits that are not saved are also kept in a hidden file, so that they outlast the server."""

    def __init__(self, path: Path) -> None:
        super().__init__(Text("", path))
        self.path = path
        self._kept = path.with_name(f".{path.name}.draft")
        self._saved = self._digest = ""
        self._mark, self._line_end = b"", "\n"
        self._read()
        self._recover()

    @property
    def is_edited(self) -> bool:
        return self.text.written != self._saved

    def follow_disk(self) -> None:
        """Takes up what another program has written, unless that would lose an edit."""
        with suppress(InputError):
            if not self.is_edited and _digest(self._on_disk()) != self._digest:
                self._read()
                self._earlier.clear()

    def revert(self) -> None:
        """Goes back to the file on disk. This can be undone."""
        edited = self.text
        self._read()
        self._earlier.append(edited)
        self._last_topic = None
        self._keep()

    def save(self) -> None:
        """A file that was not edited is not written. One that was keeps its line ends, and is UTF-8."""
        exists = os.path.lexists(self.path)
        if exists and not self.is_edited:
            self.follow_disk()
            return
        if exists and _digest(self._on_disk()) != self._digest:
            raise ChangedOnDisk(f"{self.path.name} was changed by another program after you opened it.")
        if exists and not os.access(self.path, os.W_OK):
            raise RunError(f"{self.path.name} is read-only. Allow writing to it, then save again. Your edits are kept.")
        content = self._mark + self.text.written.replace("\n", self._line_end).encode(errors="replace")
        self._refuse_large(content)
        with writing_to(self.path, "Your edits are kept."):
            self._write(content, exists)
        self._saved = self.text.written
        self._digest = _digest(content)
        self._keep()

    def _write(self, content: bytes, exists: bool) -> None:
        """A link stays a link, and the file keeps its permissions."""
        path = self.path.resolve()
        mode = exists and path.stat().st_mode
        write_whole(path, [content])
        if mode:
            with suppress(OSError):
                path.chmod(mode)

    def _on_disk(self) -> bytes:
        if not is_inside(self.path, self.path.parent):
            raise outside(self.path.name)
        try:
            with self.path.open("rb") as file:
                return file.read(limits.STUDY_BYTES + 1)
        except OSError as error:
            raise InputError(Mistake(self.path.name, None, "", f"cannot be read ({error.strerror}).")) from None

    def _refuse_large(self, content: bytes) -> None:
        if len(content) > limits.STUDY_BYTES:
            message = f"is past the workbench's limit of {limits.STUDY_BYTES:,} bytes. Use: availopt run"
            raise InputError(Mistake(self.path.name, None, "", message))

    def _read(self) -> None:
        content = self._on_disk()
        self._refuse_large(content)
        written = decode(content, self.path.name, words=names_beside(self.path))[0].removeprefix("\ufeff")
        self._digest = _digest(content)
        self._mark = codecs.BOM_UTF8 * content.startswith(codecs.BOM_UTF8)
        self._line_end = "\r\n" if "\r\n" in written else "\n"
        self._saved = written.replace("\r\n", "\n").replace("\r", "\n")
        self.text = Text(self._saved, self.path)

    def _keep(self) -> None:
        with suppress(OSError):  # the edits are still in memory, and saving will say what is wrong
            if self.is_edited:
                write_whole(self._kept, [json.dumps({"of": self._digest, "text": self.text.written}).encode()])
            else:
                self._kept.unlink(missing_ok=True)

    def _recover(self) -> None:
        if self._kept.is_symlink() or not self._kept.is_file():
            return
        with suppress(OSError, ValueError, LookupError, TypeError):
            kept = json.loads(self._kept.read_bytes())
            if kept["text"] != self._saved:
                self._earlier.append(self.text)
                self._digest, self.text = str(kept["of"]), Text(str(kept["text"]), self.path)
