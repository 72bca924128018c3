"""What the columns of a demand table stand for."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from ssnd.errors import InputError
from ssnd.files.raw.questions import Dialect
from ssnd.files.tabular.matching import Column, Lexicon, Match, Sureness, ambiguous, missing
from ssnd.files.tabular.names import Names, without_unit
from ssnd.files.tabular.numbers import SIGN, number
from ssnd.files.tabular.sheet import Cell, Header, Table, listed, text_of
from ssnd.files.tabular.units import WEIGHTS, heading, same_unit

SAMPLE = 50  # cells, that show what a column holds
FROM = (
    "from,origin,orig,source,start,pickup terminal,pickup depot,collection depot,coll depot,col depot,"
    "collecting depot,collect depot,sending depot"
)
TO = "to,destination,dest,end,delivery terminal,delivery depot,del depot,delivering depot,deliv depot,receiving depot"

PROBABILITY = Column(
    "probability",
    "number",
    "How likely each scenario is.",
    "probabilities,prob,p,likelihood,chance,frequency,scenario probability,scenario weight",
)
DATE = Column(
    "date",
    "date",
    "The day on which the freight was ready, or the week or scenario that it belongs to.",
    "dates,ship date,shipment date,shipping date,order date,pickup date,collection date,datum,timestamp,date time,day,"
    "weekday,day of week,week,week no,week number,week of,week starting,week ending,week commencing,month,quarter,year,"
    "period,cycle,scenario,scenario id,scenario name",
    required=True,
    hints="collected,shipped,despatched,dispatched",
    unless="delivery,delivered,due,arrival,invoice,transit",
)
COMMODITY = Column(
    "commodity", "name", "The commodity's name.", "commodity name,commodity id,product,item,flow,freight"
)
ORIGIN = Column("origin", "terminal", "The terminal where the freight starts.", FROM, required=True)
DESTINATION = Column("destination", "terminal", "The terminal where it must go.", TO, required=True)
QUANTITY = Column(
    "quantity",
    "number",
    "The amount of freight, in the unit of the vehicles' capacity.",
    "qty,demand,amount,volume,units,pallets,tonnes,tons,value",
    required=True,
    measure="demand",
    hints="pallet count,pallet spaces,spaces,plts,skids,cages,parcels,cartons,kg,weight,ldm,teu",
    unless="invoice,cost,price,revenue",
)
SERVICE = Column(
    "service",
    "name",
    "What the freight was sold as, such as Next day or Economy.",
    "service level,service type,svc,delivery service,service class,priority,sla",
)
VAGUE = {"amount", "value", "total"}  # as often money as freight
PIECES = {"pieces", "pcs", "items", "packages", "spaces", "lifts", "count"}
LONG_NEEDS = "A long table needs date, commodity (or origin and destination), quantity"


@dataclass(frozen=True)
class Headings:
    """The columns of a demand table, by their positions.

    Attributes
    ----------
    commodities
        In the wide layout the column of each commodity; empty in the long one.
    dates
        The columns that together tell one scenario from another, such as year and week.
    at
        The other columns, by their names above.
    """

    commodities: list[int]
    dates: list[int]
    at: dict[str, int] = field(default_factory=dict)

    @property
    def numeric(self) -> list[int]:
        """The columns of demand, and then that of the probabilities if there is one."""
        return [*self.commodities, *(self.at[name] for name in ("quantity", "probability") if name in self.at)]

    @property
    def freight(self) -> list[int]:
        """The columns that say which freight a row of a long table is."""
        return [self.at[name] for name in ("commodity", "origin", "destination", "service") if name in self.at]

    @property
    def read(self) -> list[int]:
        return [*self.dates, *self.freight, *self.numeric]


class Recogniser:
    """Finds the commodity or the column that a heading stands for.

    `unit` is the network's unit of freight, and `by_service` whether it tells freight apart by its service.
    """

    def __init__(
        self, commodities: Sequence[str], unit: str | None, dialect: Dialect, by_service: bool = False
    ) -> None:
        self.names, self.unit, self.dialect, self.by_service = Names(commodities), unit, dialect, by_service
        self._long = [PROBABILITY, COMMODITY, ORIGIN, DESTINATION, QUANTITY, *[SERVICE] * by_service]
        self.lexicon = Lexicon((PROBABILITY, DATE, *self._long[1:]), dialect)

    def __call__(self, label: str) -> int | str | None:
        commodity = self._commodity(label)
        return self.lexicon.find(label) if commodity is None else commodity

    def headings(self, place: str, header: Header) -> Headings:
        """The layout under a header, or an error that says what it lacks."""
        labels, where = header.labels, f"{place}, row {header.row}"
        columns: dict[int | None, list[int]] = defaultdict(list)
        for position, label in enumerate(labels):
            columns[self._commodity(label)].append(position)
        others = set(columns.pop(None, ()))
        matches = [self._match(label) if position in others else None for position, label in enumerate(labels)]
        absent = [name for k, name in enumerate(self.names.names) if k not in columns]
        if columns and not absent:
            wide = [self._only(where, labels, name, columns[k]) for k, name in enumerate(self.names.names)]
            dates = [p for p, match in enumerate(matches) if match and match.column == DATE]
            return Headings(wide, dates, self._locate(where, labels, matches, [PROBABILITY]))
        is_long = any(match and match.column in (COMMODITY, ORIGIN, DESTINATION, QUANTITY) for match in matches)
        found = f"found {listed(filter(None, labels), 12) or 'nothing'}"
        at = self._locate(where, labels, matches, self._long)
        dates = _date_columns(labels, matches)
        needed = [QUANTITY] if "commodity" in at else [ORIGIN, DESTINATION, QUANTITY]
        lacking = [DATE] * (not dates) + [column for column in needed if column.name not in at]
        if not lacking:
            return Headings([], dates, at)
        if is_long and not columns:
            need = f"has no column {listed(column.name for column in lacking)}. {LONG_NEEDS}; {found}."
        else:
            need = f"has no column for the commodity {listed(absent)}. Name a column after each commodity; {found}"
        if columns:
            raise InputError(f"{where}: {need}")
        free = [label for position, label in enumerate(labels) if position not in (*at.values(), *dates)]
        raise missing(f"{where}: {need.rstrip('.')}.", lacking[0], free)

    def check_quantity(self, table: Table, headings: Headings) -> None:
        """Ask which column is the freight, if the one that its heading suggests holds money, or has a rival."""
        chosen = headings.at["quantity"]
        label, match = table.labels[chosen], self._match(table.labels[chosen])
        if match and match.fit == Sureness.PICKED:
            return
        others = [c for c, cells in enumerate(table.columns) if c not in headings.read and _are_amounts(cells)]
        money = next((cell for cell in table.columns[chosen][:SAMPLE] if SIGN.search(text_of(cell))), None)
        in_own_unit = self.unit and heading(label).named("freight")
        rivals = [
            table.labels[column]
            for column in others
            if not in_own_unit
            and table.columns[column] != table.columns[chosen]
            and self._rivals(table.labels[column], label)
        ]
        if money:
            doubt = f"{table.label(chosen)} holds money, such as {money!r:.40}, and not freight"
        elif rivals:
            doubt = f"{table.label(chosen)} and {listed(rivals)} may each be the freight"
        else:
            return
        choices = [table.labels[column] for column in sorted(others if money else [chosen, *others])]
        raise missing(
            f"{table.place}: {doubt}. Choose the column in the unit of the vehicles' capacity.", QUANTITY, choices
        )

    def _rivals(self, label: str, chosen: str) -> bool:
        match, words = self._match(label), heading(chosen).words
        is_quantity = match is not None and match.column == QUANTITY and not match.wrong_unit
        is_count = not heading(chosen).named("freight") and bool(PIECES.intersection(heading(label).words))
        return is_quantity or is_count or VAGUE.issuperset(words + heading(chosen).asides)

    def _commodity(self, label: str) -> int | None:
        if not label or (found := self.names.find(label)) is not None:
            return found if label else None
        return None if self.lexicon.find(label) else self.names.find(without_unit(label))

    def _match(self, label: str) -> Match | None:
        match = self.lexicon.match(label)
        if match is None and len(label) > len("probabil") and self.lexicon.nearest(label) == PROBABILITY.name:
            return Match(PROBABILITY, Sureness.PADDED)
        if match and match.column == QUANTITY and match.fit != Sureness.PICKED and heading(label).named("currency"):
            return None
        if match and match.column == QUANTITY and match.fit != Sureness.PICKED and not match.wrong_unit:
            parts = heading(label)
            is_weight = "weight" in parts.words or parts.named("freight") == "kg"
            if is_weight and heading(self.unit or "").named("freight") not in WEIGHTS:
                return None  # most exports have a weight, whatever the capacity is in
            other_unit = self._other_unit(label)
            is_own_unit = bool(self.unit and parts.named("freight") and not other_unit and match.fit < Sureness.GUESSED)
            return Match(QUANTITY, Sureness.OWN_NAME if is_own_unit else match.fit, other_unit)
        return match

    def _other_unit(self, label: str) -> str | None:
        named = heading(label).named("freight")
        return (
            f"in {named}, where the network is in {self.unit}"
            if named and self.unit and not same_unit(named, self.unit)
            else None
        )

    def _locate(
        self, where: str, labels: Sequence[str], matches: Sequence[Match | None], columns: Sequence[Column]
    ) -> dict[str, int]:
        at = {}
        for column in columns:
            positions = self.lexicon.candidates(where, labels, matches, column)
            if len(positions) > 1:
                raise ambiguous(where, column, [labels[position] for position in positions])
            if positions:
                at[column.name] = positions[0]
        return at

    def _only(self, where: str, labels: Sequence[str], name: str, positions: list[int]) -> int:
        """The one column of a commodity, which must be in the network's unit."""
        positions = [position for position in positions if labels[position].casefold() == name.casefold()] or positions
        if len(positions) > 1:
            both = " and ".join(f"{position + 1} ({labels[position]!r:.60})" for position in positions[:2])
            raise InputError(f"{where}: columns {both} both give {name!r}; remove or rename one")
        label = labels[positions[0]]
        if self.names.find(label) is None:
            aside = label[max(label.rfind("("), label.rfind("["), 0) :]
            if wrong := heading(aside).wrong_unit("demand") or self._other_unit(aside):
                raise InputError(f"{where}: the column {label!r:.60} is {wrong}; convert it, and correct its heading")
        return positions[0]


def _are_amounts(cells: Sequence[Cell]) -> bool:
    """Whether most of a column's first cells are numbers, and none is money."""
    texts = [text for text in map(text_of, cells[:SAMPLE]) if text]
    numerals = sum(number(text, ".") is not None or number(text, ",") is not None for text in texts)
    return numerals > len(texts) / 2 and not any(map(SIGN.search, texts))


def _date_columns(labels: Sequence[str], matches: Sequence[Match | None]) -> list[int]:
    """All that name a time, unless the user picked one. Guesses count only where nothing is sure."""
    fits = {position: match.fit for position, match in enumerate(matches) if match and match.column == DATE}
    picked = [position for position, fit in fits.items() if fit == Sureness.PICKED]
    return picked or [position for position, fit in fits.items() if fit < Sureness.GUESSED] or list(fits)
