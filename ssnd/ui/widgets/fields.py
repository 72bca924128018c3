"""Widgets made from a model's field declarations, so that a label, default, range and help text exist once."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any, Generic, TypeVar
from uuid import uuid4

import streamlit as st

from ssnd.errors import Fault, InputError
from ssnd.settings import LABELS, PAPER_RULE, Settings
from ssnd.ui.widgets.messages import plain
from ssnd.values import Value

V = TypeVar("V", bound=Value)


@cache
def _declarations(model: type[Value]) -> dict[str, Any]:
    """Each field's JSON schema. A union takes the type and range of its first member."""
    fields = model.model_json_schema()["properties"]
    return {name: field.get("anyOf", [{}])[0] | field for name, field in fields.items()}


def _label(choice: str | None) -> str:
    return "Automatic" if choice is None else LABELS[choice]


class Form(Generic[V]):
    """What a visitor has entered for a model, valid or not.

    Streamlit forgets a widget that is not drawn, so the entries live here and widgets only start from them.
    """

    def __init__(self, start: V) -> None:
        self.model = type(start)
        self.entries = start.as_given
        self.id = uuid4().hex  # a new form gets new widgets, which start from its entries

    def value(self, **changes: Any) -> V:
        """The entries as a model, or an `InputError` that names fields by their labels."""
        try:
            return self.model.parse(self.entries | changes)
        except InputError as error:
            raise InputError.of(dict.fromkeys(map(self._labelled, error.faults))) from None

    def _labelled(self, fault: Fault) -> Fault:
        """A fault under its field's label alone. The cause quotes the entry, so its place in a list adds nothing."""
        fields = Settings.model_fields | self.model.model_fields  # a study holds settings
        titles = [fields[part].title for part in fault.path if isinstance(part, str) and part in fields]
        return Fault(tuple(filter(None, titles))[-1:] or fault.path, fault.cause)

    def fill(self, entries: Mapping[str, Any]) -> None:
        """Put saved entries back, in new widgets. Those that the model refuses come too, for the visitor to mend."""
        # A field that is newer than the entries gets the model's default, which leaves their meaning as it was.
        known = {name: entries.get(name, default) for name, default in self.model().as_given.items()}
        try:
            restored = self.value(**known).as_given
        except InputError:
            restored = {name: tuple(entry) if isinstance(entry, list) else entry for name, entry in known.items()}
        # An equal entry is left alone: 8.0 in place of 8 would give the same workspace another name.
        self.entries |= {name: entry for name, entry in restored.items() if entry != self.entries[name]}
        self.id = uuid4().hex

    def widget(self, name: str, **options: Any) -> None:
        """Draw the widget that suits a field. The model checks ranges, so that a refusal says what is allowed."""
        field, entry = _declarations(self.model)[name], self.entries[name]
        if "enum" in field:
            choices = [None, *field["enum"]] if field["default"] is None or entry is None else field["enum"]
            shown = {"options": choices, "index": choices.index(entry), "format_func": _label}
            self.bind(st.selectbox, name, **shown | options)
        elif field["type"] == "boolean":
            self.bind(st.toggle, name, value=entry, **options)
        else:
            whole = field["type"] == "integer"
            start = entry if whole or entry is None else float(entry)
            shape: dict[str, Any] = {"step": 1} if whole else {"step": 0.05, "format": "%g"}
            if field["default"] is None or name in PAPER_RULE:
                # Only a box that starts empty can be emptied again, so its entry arrives through the session.
                st.session_state[self._key(st.number_input, name)] = start
                start, shape = None, shape | {"placeholder": "Automatic"}
            self.bind(st.number_input, name, value=start, **shape | options)

    def slider(self, name: str, low: float, high: float, *, unset: float = 0, **options: Any) -> None:
        """Draw a slider over a field's usual range, widened to hold its entry. Without one it stands at `unset`."""
        entry = float(unset if self.entries[name] is None else self.entries[name])
        st.session_state[self._key(st.slider, name)] = entry  # a slider would not follow a change of its default
        self.bind(st.slider, name, min_value=min(low, entry), max_value=max(high, entry), step=0.01, **options)

    def grid(self, names: Sequence[str], across: int = 4) -> None:
        """Draw several fields in rows."""
        for first in range(0, len(names), across):
            for column, name in zip(st.columns(across, vertical_alignment="bottom"), names[first:], strict=False):
                with column:
                    self.widget(name)

    def bind(self, widget: Callable[..., Any], name: str, **options: Any) -> None:
        """Draw any widget under a field's label and help text, and keep what is entered."""
        field, key = self.model.model_fields[name], self._key(widget, name)

        def save_entry() -> None:
            self.entries[name] = st.session_state[key]

        widget(field.title, key=key, help=plain(field.description), on_change=save_entry, **options)

    def _key(self, widget: Callable[..., Any], name: str) -> str:
        return f"{name}-{widget.__name__}-{self.id}"
