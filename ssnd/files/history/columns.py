"""The columns of a history that are not read. Any of them may say that a row should not count, or not as it stands."""

import re
from dataclasses import replace

import numpy as np

from ssnd.arrays import Bools
from ssnd.errors import InputError
from ssnd.files.history.account import History
from ssnd.files.raw.questions import ALL, Question, split
from ssnd.files.tabular.dates import spelling_of
from ssnd.files.tabular.names import Names, folded
from ssnd.files.tabular.sheet import listed
from ssnd.files.tabular.units import UNITS, heading, same_unit
from ssnd.words import percent

FEW = 8  # values, that make a column one of kinds, and not of customers or postcodes
MOST_CHOICES = 30
MOSTLY = 0.5  # of an id's values are distinct
STATUS = re.compile(r"status|statut|estado|stato|cancel|void|delet|storn|annul|revers", re.IGNORECASE)
NEVER_RAN = re.compile(
    r"^(?:cancel|canx|cnx|cxl|void|delet|reject|abort|storn|an+ul|gean+ul|quot|draft|duplicat|test$|"
    r"not shipped|no show)",
    re.IGNORECASE,
)
A_SERVICE = re.compile(r"next.?day|overnight|economy|(?:24|48|72) ?h(?:rs?|ours?)?", re.IGNORECASE)
NO = {"", "n", "no", "0", "false", "nein", "-"}
UNIT_WORDS = {"unit", "uom", "um", "einheit", "measure"}
ID_WORDS = {"id", "no", "nr", "number", "ref", "reference", "shipment", "consignment", "waybill", "awb", "pro", "job"}
NOT_SHIPMENTS = {
    "customer",
    "client",
    "account",
    "vehicle",
    "trailer",
    "truck",
    "trip",
    "trunk",
    "driver",
    "line",
    "of",
}
REPEATS = {"once": "Count each once", "all": "Count them all"}


def find_service(history: History) -> None:
    """Where no heading names the service, take a column whose values are services, such as 'Product'."""
    headings, told = history.headings, {folded(split(entry)[0]) for entry in history.dialect.service}
    if headings.commodities or "service" in headings.at or not {"origin", "destination"} <= headings.at.keys():
        return
    for column in range(len(history.table.labels)):
        if column in headings.read and column != headings.at.get("commodity"):
            continue
        values = history.present(column)
        if len(values) <= FEW and any(folded(value) in told or A_SERVICE.fullmatch(value) for value in values):
            at = {name: position for name, position in headings.at.items() if position != column}
            history.headings = replace(headings, at=at | {"service": column})
            return


def keep_chosen(history: History) -> set[int]:
    """Leave out the rows that the user's filters do not keep. Returns the columns that have a filter."""
    table, kept = history.table, dict[int, list[str]]()
    for label, value in map(split, history.dialect.keep):
        if (column := Names(table.labels).find(label)) is None:
            found = listed(filter(None, table.labels), 20)
            raise InputError(f"{table.place}: has no column {label!r:.60} to keep rows by; its columns are {found}")
        kept.setdefault(column, []).append(value)
    for column, values in kept.items():
        if ALL in values:
            continue
        texts, wanted = history.values(column)[0], set(map(folded, values))
        if not wanted.intersection(map(folded, texts)):
            raise InputError(
                f"{table.place}: no row has {listed(values)} as {table.label(column)}; they have {listed(texts)}"
            )
        if absent := [value for value in values if folded(value) not in map(folded, texts)]:
            table.doubt(f"no row has {listed(absent)} as {table.label(column)}; they have {listed(texts)}.")
        _keep(history, column, wanted)
    return set(kept)


def _keep(history: History, column: int, wanted: set[str]) -> None:
    if others := [text for text in history.present(column) if folded(text) not in wanted]:
        rows = history.where(column, lambda text: folded(text) not in wanted)
        history.leave_out(rows, f"with {listed(others, 3)} as {history.table.label(column)}")


def look_at_columns(history: History, settled: set[int], unit: str | None) -> None:
    """Ask about each column that is neither read nor `settled`, and has a few values. `unit` is the network's."""
    table, read = history.table, set(history.headings.read)
    unused = [column for column in range(len(table.labels)) if column not in read and any(table.columns[column])]
    table.note_unused(read | settled)
    for column in unused:
        label, values = table.labels[column], history.present(column)
        if _holds_units(label, values):
            _check_units(history, column, unit, column in settled)
        elif column in settled or not label:
            continue
        elif STATUS.search(label) or (len(values) <= FEW and any(map(NEVER_RAN.match, values))):
            _ask_status(history, column)
        elif 1 < len(values) <= FEW and _holds_kinds(history, column):
            doubt = f"{table.place}: {_shares(history, column)}. Whatever counts is added up alike."
            history.asked.append(_filter(history, column, doubt, values, needed=False))


def _filter(history: History, column: int, doubt: str, suggested: list[str], needed: bool = True) -> Question:
    label, values = history.table.labels[column], [value for value, _ in _by_freight(history, column)[:MOST_CHOICES]]
    choices = {value: value or "(blank)" for value in values}
    kept = [value for value in values if value in suggested]
    return Question("keep", f"Which rows count, by “{label}”?", doubt, label, choices, kept or None, needed)


def _by_freight(history: History, column: int) -> list[tuple[str, float]]:
    """A column's values in use with their freight, the largest first."""
    texts, of_row = history.values(column)
    freight = np.bincount(of_row[history.used], np.abs(history.freight[history.used]), len(texts))
    return sorted(((texts[at], freight[at]) for at in np.unique(of_row[history.used])), key=lambda pair: -pair[1])


def _shares(history: History, column: int) -> str:
    values = _by_freight(history, column)
    whole = sum(freight for _, freight in values) or 1
    shares = ", ".join(f"{value!r:.40} for {percent(freight / whole)}" for value, freight in values[:FEW])
    return f"the column {history.table.label(column)} reads {shares} of the freight"


def _holds_kinds(history: History, column: int) -> bool:
    """Whether a column sorts rows into kinds, and is no figure, no remark, and no other name for the freight."""
    values = history.present(column)
    if not set(values) <= {"", "0", "1"} and all(re.fullmatch(r"\W?[\d.,]*", v) or spelling_of(v) for v in values):
        return False
    flows = history.headings.freight
    follows_flow = bool(flows) and len(history.combinations([*flows, column])[0]) == len(history.combinations(flows)[0])
    return len(values) <= history.used.sum() / 2 and not follows_flow


def _ask_status(history: History, column: int) -> None:
    label, values = history.table.labels[column], history.present(column)
    is_flag = any(map(NEVER_RAN.match, (*heading(label).words, label)))  # as a 'Y' under 'Cancelled' is
    ran = [value for value in values if (folded(value) in NO if is_flag else not NEVER_RAN.match(value))]
    if ran == values and (len(values) == 1 or all(map(spelling_of, filter(None, values)))):
        return
    if len(ran) > MOST_CHOICES:
        history.table.doubt(f"{_shares(history, column)}, among others. Every row was counted.")
        return
    doubt = f"{history.table.place}: {_shares(history, column)}. Say which rows count."
    history.asked.append(_filter(history, column, doubt, ran))
    if ran:
        _keep(history, column, set(map(folded, ran)))


def _holds_units(label: str, values: list[str]) -> bool:
    if len(values) > FEW:
        return False
    units = [UNITS.get(folded(value)) for value in values if value]
    named = [unit for unit in units if unit and unit.dimension == "freight"]
    words = set(heading(label).words)
    if words & {"weight", "wt", "gewicht"}:
        return False
    return bool(named) and (len(named) > len(units) / 2 or bool(words & UNIT_WORDS))


def _check_units(history: History, column: int, unit: str | None, settled: bool) -> None:
    """Nothing is converted, so every row must be in the network's unit, or else in the one that most rows have."""
    quantity = history.headings.at.get("quantity")
    if quantity is not None and heading(history.table.labels[quantity]).named("freight"):
        return  # the heading says what the amounts are in, so these are the units of something else
    texts, of_row = history.values(column)
    usual = unit or texts[int(np.bincount(of_row[history.used]).argmax())]
    known = UNITS.get(folded(usual))
    fitting = [
        value
        for value in history.present(column)
        if not value or folded(value) == folded(usual) or (folded(value) in UNITS and known and same_unit(value, usual))
    ]
    if not (odd := history.where(column, lambda text: text not in fitting)).any():
        return
    fault = f"{history.at(odd, column)}: is in {history.text(int(odd.argmax()), column)!r:.40}, but "
    fault += f"the network is in {unit}" if unit else f"most rows are in {usual!r:.40}"
    if settled:
        history.table.doubt(f"{history.size(odd)} in another unit than {usual!r:.40} were added as they stand.")
    else:
        doubt = f"{fault}. Convert the {history.size(odd)} in other units, or say which rows count."
        history.asked.append(_filter(history, column, doubt, fitting))


def look_for_repeats(history: History) -> None:
    """Ask about shipments that are listed twice: under one id, or on the same day and pair in two sheets."""
    said, table = history.dialect.said("repeats"), history.table
    if said == "all":
        return
    if (column := _id_column(history)) is not None:
        repeats, reason = (
            _earlier_under_id(history, column),
            f"that a later row with their {table.label(column)} repeats",
        )
        fault = f"{history.at(repeats, column)}: {history.text(int(repeats.argmax()), column)!r:.40} comes again later"
        whole_rows = len(history.combinations(range(len(table.labels)))[0]) if repeats.any() else 0
        are_copies = whole_rows == history.used.sum() - repeats.sum()
        fault += ", in a row that is the same" if are_copies else ", in a row that differs"
    else:
        repeats, reason = _in_a_later_sheet(history), "whose day and freight a later sheet has too"
        fault, are_copies = f"{history.at(repeats)}: a later sheet has the same freight for the same day", False
    if repeats.any() and not said:
        doubt = f"{fault}. Counting each once keeps the last, and leaves out {history.size(repeats)}."
        suggested = "once" if are_copies else None
        history.asked.append(Question("repeats", "Shipments that are listed twice", doubt, "", REPEATS, suggested))
    history.leave_out(repeats, reason)


def _id_column(history: History) -> int | None:
    """The column that comes nearest to a code for each row, if its heading or its values make it an id."""
    table, rows, found = history.table, int(history.used.sum()), {}
    for column in set(range(len(table.labels))).difference(history.headings.read):
        words, values = set(heading(table.labels[column]).words), history.present(column)
        is_named = bool(words & ID_WORDS) or table.labels[column].endswith("#")
        are_codes = all(re.fullmatch(r"[A-Za-z]+[-/_]?\d[\w/-]*", value) for value in values[:100])
        is_figure = heading(table.labels[column]).units or any(map(spelling_of, values[:1] * (not is_named)))
        if (
            (is_named or are_codes)
            and not (words & NOT_SHIPMENTS or is_figure)
            and len(values) >= MOSTLY * rows / len(history.places)
        ):
            found[column] = len(values)
    return max(found, key=found.__getitem__, default=None)


def _earlier_under_id(history: History, column: int) -> Bools:
    """The rows whose id a later row has too. A correction, which is negative, shares the id of what it corrects."""
    of_row = history.values(column)[1]
    corrected = np.isin(of_row, of_row[history.used & (history.freight < 0)])
    rows = np.flatnonzero(history.where(column, bool) & ~corrected)
    last, repeats = np.zeros(of_row.max() + 1, dtype=np.int64), np.zeros(len(of_row), dtype=bool)
    np.maximum.at(last, of_row[rows], rows)
    repeats[rows] = rows < last[of_row[rows]]
    return repeats


def _in_a_later_sheet(history: History) -> Bools:
    if len(history.places) == 1 or not history.headings.dates:
        return np.zeros(len(history.used), dtype=bool)
    cells, cell = history.combinations([*history.headings.dates, *history.headings.freight])
    last = np.zeros(len(cells), dtype=np.int64)
    np.maximum.at(last, cell[history.used], history.sheet[history.used])
    return history.used & (history.sheet < last[cell])
