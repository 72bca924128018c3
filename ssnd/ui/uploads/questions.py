"""A control for each thing that the files leave open. The reader is told what these controls show, and nothing else."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

import streamlit as st

from ssnd.errors import InputError
from ssnd.files.history.days import ORDERS
from ssnd.files.instances import Loaded
from ssnd.files.raw.questions import ANSWERS, Dialect, Question, QuestionError, answered
from ssnd.files.tabular.marks import MARKS
from ssnd.ui.uploads.tray import Tray
from ssnd.ui.widgets.messages import plain, refuse, section

Reader = Callable[[Dialect, float | None], Loaded]

# What may be said unasked: of any files, and of those with a network.
SPELLING = (
    Question("decimal", "Decimal mark", "For numbers such as 1,234 that read both ways.", choices=MARKS),
    Question("date_order", "Order in dates", "For dates such as 3/4/2026.", choices=ORDERS),
    Question("encoding", "Encoding", "The code page of a text file that is not Unicode, such as cp1250."),
)
OVERRULING = (
    *SPELLING,
    Question("period_hours", "Hours in a period", "Such as 0.5 for half hours, or 24 to plan by whole days."),
    Question("outsourcing_cost", "Outsourcing cost", "For each unit of freight. It replaces the files' own rates."),
)
TEXTS = ("encoding", "currency", "unit", *(name for name, takes in ANSWERS.items() if takes in ("text", "time")))
WHOLE = ("service", "transit_days", "most_changes")


def read_asking(tray: Tray, reader: Reader, about: Hashable, unasked: Sequence[Question] = OVERRULING) -> Loaded | None:
    """What `reader` makes of the tray's files and the answers on the screen. It also depends on `about`.

    The files are read with no answers, and then with those to the questions that they raised, until none is new. So
    an answer to a question that these files do not raise is neither shown nor used.
    """
    if not tray.sources:
        return None
    form, verdict = st.container(), st.container()
    answers, shown = _overruling(tray, unasked), set[tuple[str, str]]()
    while True:
        outcome = _read(tray, reader, about, answers)
        questions = outcome.questions if isinstance(outcome, Loaded | QuestionError) else ()
        if not (new := [each for each in questions if (each.setting, each.subject) not in shown]):
            break
        with form:
            if not shown:
                section("Questions on your files", "The answers that you see here are the ones that are used.")
            answers += [(question, _asked(tray, question)) for question in new]
        shown |= {(question.setting, question.subject) for question in new}
    if isinstance(outcome, Loaded):
        return outcome
    with verdict:
        if isinstance(outcome, QuestionError):
            still_open = [question.label for question in outcome.questions if question.needed]
            st.warning(plain("\n".join(["Still to answer:", *still_open])), icon=":material/help:")
        else:
            refuse(outcome)
    return None


def _read(tray: Tray, reader: Reader, about: Hashable, answers: list[tuple[Question, Any]]) -> Loaded | InputError:
    try:
        said = answered(answers)
    except InputError as error:
        return error
    return tray.read((said, about), lambda: reader(*said))


def _overruling(tray: Tray, unasked: Sequence[Question]) -> list[tuple[Question, Any]]:
    in_force = [
        each.label.lower()
        for each in unasked
        if st.session_state.get(_key(tray, each, "any"), tray.answers.get(_name(each, "any")))
    ]
    title = f"You have overruled the files: {', '.join(in_force)}" if in_force else "If the files read wrongly"
    with st.expander(title, expanded=bool(in_force)), st.container(horizontal=True):
        return [
            (each, control(tray, each, "any", help=each.doubt, placeholder="As in the files", width=200))
            for each in unasked
        ]


def _asked(tray: Tray, question: Question) -> Any:
    entry, why = st.container(border=True).columns([2, 3], vertical_alignment="center")
    why.caption(plain(question.doubt))
    with entry:
        return control(tray, question)


def _name(question: Question, group: str) -> str:
    """Which rows count is asked afresh if a new file has other values. Any other answer is remembered."""
    return "-".join(
        [group, question.setting, question.subject, *sorted(question.choices if question.setting == "keep" else ())]
    )


def _key(tray: Tray, question: Question, group: str) -> str:
    return f"{tray.key}-{tray.batches}-{len(tray.sources)}-{_name(question, group)}"


def control(tray: Tray, question: Question, group: str = "asked", **look: Any) -> Any:
    """The control for a question, which starts with the last answer to it, or else with the suggested one."""
    name, key, label = _name(question, group), _key(tray, question, group), plain(question.label)
    choices, start = question.choices, tray.answers.get(name, question.suggested)
    if question.setting == "keep":
        st.session_state.setdefault(key, start or [])
        words = {value: plain(text) for value, text in choices.items()}
        answer: Any = st.pills(label, list(choices), selection_mode="multi", format_func=words.__getitem__, key=key)
        if not answer:
            st.caption("With none chosen, every row counts." if not question.needed else "Choose at least one.")
    elif choices:
        st.session_state.setdefault(key, start if start in choices else None)
        answer = st.selectbox(label, list(choices), None, choices.__getitem__, key, **look)
    elif question.setting.startswith("skip_"):
        st.session_state.setdefault(key, bool(start))
        answer = st.checkbox(label, key=key)
    elif question.setting in TEXTS:
        st.session_state.setdefault(key, start or "")
        answer = st.text_input(label, key=key, **look).strip()
    elif question.setting in WHOLE:
        st.session_state.setdefault(key, start)
        answer = st.number_input(label, int(question.setting != "most_changes"), value=None, step=1, key=key, **look)
    else:
        st.session_state.setdefault(key, start)
        answer = st.number_input(label, 0.0, value=None, step=1.0, format="%g", key=key, **look)
    if answer != question.suggested or name in tray.answers:
        tray.answers[name] = answer
    return answer
