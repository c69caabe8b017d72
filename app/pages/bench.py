"""What the forms of one page share: the text, its latest check, and the places that show that check."""

import asyncio
import json
from collections.abc import Callable

from nicegui import ui

from ...studies.phrases import capital
from ..checking import Checked, check, is_under, places_of
from ..draft import Scratch
from ..edits import Text
from ..spans import Keys
from ..values import place_of
from . import widgets as w

_SECONDS_BETWEEN_LOOKS = 0.1
#: Once the frame is drawn, focus goes to its first field, or failing that to its last button, which adds to it.
_FOCUS = """(function focus(tries) {
  const frame = getHtmlElement(%d);
  if (!frame) return void (tries && setTimeout(focus, 30, tries - 1));
  const field = %s && frame.querySelector("input");
  (field || [...frame.querySelectorAll("button")].pop())?.focus();
})(200)"""


def _as_sentence(message: str) -> str:
    """One that opens with a file's name or a parameter's keeps its spelling."""
    return capital(message) if message.partition(" ")[0].isalpha() else message


class Bench:
    """`opened` are the places that a form shows although the text has nothing there yet."""

    def __init__(self, draft: Scratch, draw: Callable[[], None], changed: Callable[[], object]) -> None:
        self.draft = draft
        self.checked = Checked()
        self.opened: set[Keys] = set()
        self.in_full: set[Keys] = set()
        self._draw = draw
        self._changed = changed
        self._shown = draft.text
        self._slots: list[tuple[list[str], ui.label]] = []
        self._followers: list[Callable[[], object]] = []
        self._frames: dict[str, ui.element] = {}
        self._lock = asyncio.Lock()
        self._client = ui.context.client
        ui.timer(_SECONDS_BETWEEN_LOOKS, self._look)

    @property
    def text(self) -> Text:
        return self.draft.text

    @property
    def is_checked(self) -> bool:
        return self.checked.text is self.text

    def edit(self, change: Callable[[Text], Text], topic: object = None) -> None:
        """For a change that leaves the forms as they are."""
        is_stale = self._shown is not self.text
        with self._client.content, w.telling_errors():
            self.draft.change(change(self.text), topic)
        if not is_stale:
            self._shown = self.text
        self._changed()

    def reshape(self, change: Callable[[Text], Text], focus: Keys, *, in_field: bool = True) -> None:
        self.edit(change)
        self.redraw(focus, in_field=in_field)

    def redraw(self, focus: Keys | str | None = None, *, in_field: bool = True) -> None:
        self._slots = []
        self._followers = []
        self._frames = {}
        self._shown = self.text
        self._draw()
        self._show_check()
        if isinstance(focus, tuple):
            focus = place_of(focus)
        around = [place for place in self._frames if focus is not None and (not place or is_under(focus, place))]
        if around:
            self._client.run_javascript(_FOCUS % (self._frames[max(around, key=len)].id, json.dumps(in_field)))

    def mark(self, frame: ui.element, place: str) -> None:
        """As a place that focus can be sent to."""
        frame.props["data-place"] = place
        self._frames[place] = frame

    def slot(self, frame: ui.element, *places: Keys) -> None:
        """Makes the label that tells the mistakes at these places, and those below them that have no label."""
        self.mark(frame, place_of(places[0]))
        label = ui.label().classes("mistake").props("aria-live=polite")
        self._slots.append(([*map(place_of, places)], label))

    def follow(self, show: Callable[[], object]) -> None:
        """It is called after each check, until the forms are drawn again."""
        self._followers.append(show)

    async def check(self, *, afresh: bool = False) -> Checked:
        """Of the text as it is now. `afresh` also sees a change in the files that it names."""
        async with self._lock:
            while afresh or not self.is_checked:
                afresh = False
                self.checked = await asyncio.to_thread(check, self.text, self.checked)
                self._show_check()
        return self.checked

    async def _look(self) -> None:
        if self._shown is not self.text:  # by another page, or on disk
            self.redraw()
        await self.check()

    def _show_check(self) -> None:
        messages: dict[int, list[str]] = {}
        for mistake in self.checked.mistakes:
            fits = {
                index: len(own)
                for index, (places, _) in enumerate(self._slots)
                for own in places
                if any(is_under(place, own) for place in places_of(mistake))
            }
            for index in fits:
                if fits[index] == max(fits.values()):
                    messages.setdefault(index, []).append(_as_sentence(mistake.message))
        for index, (_, label) in enumerate(self._slots):
            label.text = "\n".join(messages.get(index, [])[:5])
        for show in self._followers:
            show()
        self._changed()
