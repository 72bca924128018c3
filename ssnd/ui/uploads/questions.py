"""A control for each thing that the files leave open."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import streamlit as st

from ssnd.errors import InputError
from ssnd.files.raw.questions import ColumnNeededError, QuestionError, SettingNeededError
from ssnd.files.raw.source import Dialect
from ssnd.instance.types import Instance
from ssnd.ui.uploads.tray import Tray
from ssnd.ui.widgets.messages import plain, refuse

Read = TypeVar("Read")

CHOICES: dict[str, dict[str | None, str]] = {
    "decimal": {None: "Find it from the file", ".": "Point: 1,234.5", ",": "Comma: 1.234,5"},
    "date_order": {None: "Find it from the file", "dmy": "Day first: 31/12/2026", "mdy": "Month first: 12/31/2026"},
}
RARE = ("decimal", "encoding", "date_order")  # folded away until a file needs them
OUTSOURCING = "What another carrier charges for a unit of freight. It is set for every commodity."


@dataclass(frozen=True)
class Answers:
    """What the visitor has said about the files."""

    dialect: Dialect
    outsourcing_cost: float | None


def read_asking(tray: Tray, reader: Callable[[Answers], Read], about: Instance | None) -> Read | None:
    """What `reader` makes of the tray's files, which may be `about` an instance.

    Until it can, this shows why, with the controls that would settle it.
    """
    verdict, controls = st.container(), st.container()
    with controls:
        given = {name: _control(tray, name) for name in tray.settings if name not in RARE}
        picks = [f"{heading}={asked.column}" for asked in tray.columns if (heading := _column(tray, asked))]
    with st.expander("If the file reads wrongly", expanded=any(name in RARE for name in tray.settings)):
        for name, column in zip(RARE, st.columns(len(RARE)), strict=True):
            with column:
                given[name] = _control(tray, name)
    if not tray.sources:
        return None
    try:
        cost = given.pop("outsourcing_cost", None)
        answers = Answers(Dialect.parse(given | {"column": picks}), cost)
        return tray.read((answers, about), lambda: reader(answers))
    except QuestionError as question:
        with verdict:
            refuse(question.cause)
        with controls:
            _ask(tray, question)
    except InputError as error:
        with verdict:
            refuse(error)
    return None


def _ask(tray: Tray, question: QuestionError) -> None:
    """Add the controls for a question, unless they are there."""
    settings = question.settings if isinstance(question, SettingNeededError) else ()
    if isinstance(question, ColumnNeededError):
        settings = ("outsourcing_cost",) if question.column == "outsourcing_cost" else ()
        if question.headings and _key(tray, question) not in [_key(tray, asked) for asked in tray.columns]:
            tray.columns.append(question)
            _column(tray, question)
    for name in settings:
        if name not in tray.settings:
            tray.settings.append(name)
            if name not in RARE:
                _control(tray, name)


def _control(tray: Tray, name: str) -> Any:
    key = f"{name}-{tray.key}"
    if name == "outsourcing_cost":
        label, placeholder = "Outsourcing cost", "As in the file"
        return st.number_input(label, value=None, format="%g", key=key, placeholder=placeholder, help=OUTSOURCING)
    field = Dialect.model_fields[name]
    label, about = str(field.title), plain(field.description)
    if name in CHOICES:
        return st.selectbox(label, list(CHOICES[name]), format_func=CHOICES[name].__getitem__, key=key, help=about)
    if name == "skip_unknown":
        return st.checkbox(label, key=key, help=about)
    if name == "encoding":
        return st.text_input(label, placeholder=CHOICES["decimal"][None], key=key, help=about).strip()
    if name == "transit_days":
        return st.number_input(label, min_value=1, value=None, step=1, key=key, help=about)
    return st.number_input(label, value=None, format="%g", key=key, help=about)


def _column(tray: Tray, question: ColumnNeededError) -> str | None:
    """The heading that the visitor picks for a column."""
    label = f"Which column holds “{question.column.replace('_', ' ')}”?"
    return st.selectbox(
        plain(label),
        question.headings,
        index=None,
        key=_key(tray, question),
        help=plain(question.meaning),
        placeholder="Choose its heading",
    )


def _key(tray: Tray, question: ColumnNeededError) -> str:
    return f"column-{tray.key}-{question.column}-{hash(question.headings)}"
