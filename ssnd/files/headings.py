"""What the columns of a demand table stand for."""

from collections import defaultdict
from dataclasses import dataclass

from ssnd.errors import InputError
from ssnd.files.tabular.names import Names, Vocabulary, without_unit
from ssnd.files.tabular.sheet import Header, listed
from ssnd.instance.types import Instance

WORDS = Vocabulary(
    {
        "probability": "probabilities,prob,p,likelihood,chance,frequency,scenario probability,scenario weight",
        "date": "dates,ship date,shipment date,shipping date,order date,pickup date,datum,timestamp,date time,day,"
        "week,week no,week number,week of,week starting,week ending,week commencing,month,year,period,cycle,"
        "scenario,scenario id,scenario name",
        "commodity": "commodity name,commodity id,product,item,flow,freight",
        "origin": "from,source,origin terminal,from terminal",
        "destination": "to,dest,destination terminal,to terminal",
        "quantity": "qty,demand,amount,volume,units,pallets,tonnes,tons,value",
    }
)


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
        The other columns, by their words in `WORDS`.
    """

    commodities: list[int]
    dates: list[int]
    at: dict[str, int]


class Recogniser:
    """Finds the commodity or the word that a column's name stands for."""

    def __init__(self, instance: Instance) -> None:
        self.names = Names(instance.commodity_names)

    def __call__(self, label: str) -> int | str | None:
        for found in (self.names.find(label), WORDS.find(label), self.names.find(without_unit(label))):
            if found is not None:
                return found
        return None

    def headings(self, place: str, header: Header) -> Headings:
        """The layout under a header, or an error that says what it lacks."""
        columns: dict[int | str | None, list[int]] = defaultdict(list)
        for column, label in enumerate(header.labels):
            found = self(label) if label else None
            misspelt = found is None and len(label) > 8 and WORDS.nearest(label) == "probability"
            columns["probability" if misspelt else found].append(column)
        names, where = self.names.names, f"{place}, row {header.row}"

        def only(key: int | str) -> int:
            word = names[key] if isinstance(key, int) else key
            exact = [column for column in columns[key] if header.labels[column].casefold() == word.casefold()]
            if len(candidates := exact or columns[key]) > 1:
                both = " and ".join(f"{column + 1} ({header.labels[column]!r:.60})" for column in candidates[:2])
                raise InputError(f"{where}: columns {both} both give {word!r}; remove or rename one")
            return candidates[0]

        at = {"probability": only("probability")} if "probability" in columns else {}
        missing = [name for k, name in enumerate(names) if k not in columns]
        if not missing:
            return Headings([only(k) for k in range(len(names))], columns["date"], at)
        words = ("quantity", "commodity") if "commodity" in columns else ("quantity", "origin", "destination")
        lacking = [word for word in ("date", *words) if word not in columns]
        if not lacking:
            named = [column for column in columns["date"] if header.labels[column].casefold() == "scenario"]
            return Headings([], named or columns["date"], at | {word: only(word) for word in words})
        if len(missing) == len(names) and any(word in columns for word in words):
            lacking = [
                "commodity" if word == "origin" else word for word in lacking if word != "destination"
            ] or lacking
            need = (
                f"no column {listed(lacking)}. A long table needs date, commodity (or origin and destination), quantity"
            )
        else:
            need = f"no column for the commodity {listed(missing)}. Name a column after each commodity"
        raise InputError(f"{where}: has {need}; found {listed(filter(None, header.labels), 12) or 'nothing'}")
