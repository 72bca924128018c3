"""The files in an upload box. Streamlit's own box only ever adds; here one file can replace another."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st

from ssnd.errors import InputError
from ssnd.files.instances import WORKBOOKS, tables_in
from ssnd.files.raw.questions import ColumnNeededError
from ssnd.files.raw.source import Source
from ssnd.ui.widgets.messages import plain

Read = TypeVar("Read")


@dataclass(eq=False)
class Tray:
    """One box's files, and what has been asked about them.

    Attributes
    ----------
    batches
        How many uploads there have been. Each gets a new, empty widget.
    settings, columns
        The questions so far. Their controls stay on the page once they are answered.
    """

    key: str
    sources: tuple[Source, ...] = ()
    batches: int = 0
    refused: bool = False
    settings: list[str] = field(default_factory=list)
    columns: list[ColumnNeededError] = field(default_factory=list)
    _reading: tuple[Hashable, Any] | None = None

    @classmethod
    def at(cls, key: str) -> "Tray":
        """This visitor's tray under a key."""
        tray: Tray = st.session_state.setdefault(f"tray-{key}", cls(key))
        return tray

    def clear(self) -> None:
        st.session_state[f"tray-{self.key}"] = Tray(self.key, batches=self.batches + 1)

    def draw(self, label: str, *, several: bool) -> None:
        """The box, and a button for each file that removes it. Any suffix will do: Canad's scenario files have none."""
        widget = f"files-{self.key}-{self.batches}"
        st.file_uploader(label, accept_multiple_files=several, key=widget, on_change=self._take, args=(widget, several))
        with st.container(horizontal=True, gap="xsmall"):
            for position, source in enumerate(self.sources):
                st.button(
                    plain(source.name),
                    key=f"remove-{self.key}-{position}",
                    help="Remove this file. A corrected one replaces it by itself.",
                    icon=":material/close:",
                    icon_position="right",
                    on_click=self._remove,
                    args=(source,),
                )

    def read(self, answers: Hashable, reader: Callable[[], Read]) -> Read:
        """What `reader` makes of the files. It is called again only when they or the `answers` have changed."""
        inputs = self.sources, answers
        if self._reading is None or self._reading[0] != inputs:
            try:
                self._reading = inputs, reader()
            except InputError as error:
                self._reading = inputs, error
        outcome = self._reading[1]
        self.refused = isinstance(outcome, InputError)
        if isinstance(outcome, InputError):
            raise outcome
        return outcome

    def _take(self, widget: str, several: bool) -> None:
        files = st.session_state[widget] if several else [st.session_state[widget]]
        new = [Source(file.name, file.getvalue()) for file in files or () if file]
        kept = not_replaced(self.sources, new, refused=self.refused) if several else []
        if len(kept) < len(self.sources):
            self.columns = []
        self.sources, self.batches = (*kept, *new), self.batches + 1

    def _remove(self, source: Source) -> None:
        self.sources, self.columns = tuple(each for each in self.sources if each is not source), []


def not_replaced(old: Sequence[Source], new: Sequence[Source], *, refused: bool) -> list[Source]:
    """The old files of which no new one is a later version, under any name. `refused` is what became of them."""
    tables = {source: tables_in(source) for source in (*old, *new)} if old else {}

    def replaces(later: Source, earlier: Source) -> bool:
        was, now = tables[earlier], tables[later]
        if later.name == earlier.name:
            return True
        if not was or not now:
            # A file that shows no table is a wide table of demand, or one that cannot be read.
            return was | now <= {"scenarios"} or (refused and not was and _kind(later) == _kind(earlier))
        return was <= now or ("lanes" in was & now and len(now) > 1)

    return [earlier for earlier in old if not any(replaces(later, earlier) for later in new)]


def _kind(source: Source) -> str:
    return "workbook" if source.suffix in WORKBOOKS else source.suffix
