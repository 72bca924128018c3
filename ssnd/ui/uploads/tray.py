"""The files in an upload box, and the answers about them. Unlike in Streamlit's own, one file can replace another."""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from ssnd.errors import InputError
from ssnd.files.instances import Loaded, tables_in
from ssnd.files.raw.questions import DETECT
from ssnd.files.raw.source import Source
from ssnd.files.tabular.opening import WORKBOOKS, open_sheets
from ssnd.ui.widgets.messages import plain
from ssnd.ui.workspace import Data

READINGS = 8  # that are kept: one for each round of questions, and a few to go back to
DEMAND = frozenset({"scenarios"})


@dataclass(eq=False)
class Tray:
    """One box's files.

    Attributes
    ----------
    batches
        How many uploads there have been. Each gets a new, empty widget.
    answers
        The last entry in each control. It is in force only while the files raise its question, and so show it.
    used
        The visitor's data when these files were last put to use.
    declined
        Data of the visitor's that is not to be added to.
    """

    key: str
    sources: tuple[Source, ...] = ()
    batches: int = 0
    refused: bool = False
    replaced: str = ""
    answers: dict[str, Any] = field(default_factory=dict)
    used: Data | None = None
    declined: Data | None = None
    _readings: dict[Hashable, Loaded | InputError] = field(default_factory=dict)

    @classmethod
    def at(cls, key: str) -> "Tray":
        """This visitor's tray under a key."""
        tray: Tray = st.session_state.setdefault(f"tray-{key}", cls(key))
        return tray

    def clear(self) -> None:
        self.sources, self.replaced, self.used, self.answers, self._readings = (), "", None, {}, {}
        self.declined, self.batches = None, self.batches + 1

    def draw(self, label: str) -> Any:
        """The box, and a button for each file that removes it. Returns the row of those buttons.

        Any suffix will do: Canad's scenario files have none.
        """
        widget = f"files-{self.key}-{self.batches}"
        st.file_uploader(label, accept_multiple_files=True, key=widget, on_change=self._take, args=(widget,))
        with (row := st.container(horizontal=True, gap="xsmall")):
            for position, source in enumerate(self.sources):
                about = "Remove this file. A corrected one replaces it by itself."
                chip(source.name, about, f"remove-{self.key}-{position}", self._remove, source)
        if self.replaced:
            st.caption(plain(self.replaced))
        return row

    def read(self, inputs: Hashable, reader: Callable[[], Loaded]) -> Loaded | InputError:
        """What `reader` makes of the files, or its refusal. It is called once for the same files and `inputs`."""
        key = self.sources, inputs
        if (outcome := self._readings.pop(key, None)) is None:
            try:
                outcome = reader()
            except InputError as error:
                outcome = error.with_traceback(None)
        self._readings = dict([*self._readings.items(), (key, outcome)][-READINGS:])
        self.refused = isinstance(outcome, InputError)
        return outcome

    def _take(self, widget: str) -> None:
        new = [Source(file.name, file.getvalue()) for file in st.session_state[widget] or ()]
        kept = not_replaced(self.sources, new, refused=self.refused)
        gone = [source.name for source in self.sources if source not in kept]
        for source in new:
            kept.append(_named_apart(source, kept))
        self.replaced = f"Replaced by the last upload: {', '.join(gone)}." if gone else ""
        self.sources, self.batches, self._readings = tuple(kept), self.batches + 1, {}

    def _remove(self, source: Source) -> None:
        self.sources = tuple(each for each in self.sources if each is not source)
        self.replaced, self._readings = "", {}


def chip(name: str, about: str, key: str, remove: Callable[..., None], *arguments: Any) -> None:
    """A button with the name of something that is in use, which takes it out."""
    st.button(plain(name), key, about, remove, arguments, icon=":material/close:", icon_position="right")


def not_replaced(old: Sequence[Source], new: Sequence[Source], *, refused: bool) -> list[Source]:
    """The old files of which no new one is a later version, under any name. `refused` is what became of them."""
    tables = {source: tables_in(source) for source in (*old, *new)} if old else {}

    def replaces(later: Source, earlier: Source) -> bool:
        # A file that shows no table is a wide table of demand, or one that cannot be read.
        was, now = tables[earlier], tables[later]
        if was | now <= DEMAND:
            return _corrects(later, earlier) or (refused and not was and later.name == earlier.name)
        if later.name == earlier.name:
            return True
        if not was or not now:
            return refused and not was and _kind(later) == _kind(earlier) == "workbook"
        return was != DEMAND and (was <= now or ("terminals" in was & now and len(now) > 1))

    return [earlier for earlier in old if not any(replaces(later, earlier) for later in new)]


def _corrects(later: Source, earlier: Source) -> bool:
    """Whether a file of demand has most of another's rows. If not, it is a further part of the history."""
    with suppress(InputError):
        was, now = (
            {tuple(cells) for sheet in open_sheets(source, DETECT) for _, cells in sheet.rows()}
            for source in (earlier, later)
        )
        return len(was & now) - 1 > (len(was) - 1) / 2 or was <= now  # all share their headings
    return later.name == earlier.name


def _kind(source: Source) -> str:
    return "workbook" if source.suffix in WORKBOOKS else source.suffix


def _named_apart(source: Source, others: Sequence[Source]) -> Source:
    """Exports of two months often have one name."""
    name, count = source.name, 1
    while name in (other.name for other in others):
        count += 1
        name = f"{source.stem} ({count}){source.suffix}"
    return replace(source, name=name)
