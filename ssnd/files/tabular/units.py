"""The units that a heading names, as in 'Cost (£ per truck)', and whether they are the ones that a column needs."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

Dimension = Literal["currency", "freight", "vehicle", "time", "distance", "scale", "other"]
Measure = Literal[
    "vehicle cost", "freight cost", "holding cost", "standing cost", "distance rate", "hour rate",
    "capacity", "demand", "throughput", "count", "duration", "distance", "period",
]  # fmt: skip


@dataclass(frozen=True)
class Unit:
    dimension: Dimension
    name: str


CODES = "USD CAD AUD NZD CHF SEK NOK DKK PLN CZK HUF RON CNY BRL MXN ZAR SGD HKD AED KRW"
SPELLINGS: dict[Dimension, dict[str, str]] = {
    "currency": {
        "£": "£ gbp sterling",
        "€": "€ eur euro euros",
        "$": "$ dollar dollars",
        "¥": "¥ jpy yen",
        "₹": "₹ inr rupees",
        **{code: code.lower() for code in CODES.split()},
    },
    "freight": {
        "units": "unit units",
        "pallets": "pallet pallets plt plts pal pll skid skids paletten",
        "kg": "kg kgs kilo kilos kilogram kilograms",
        "tonnes": "t tonne tonnes ton tons",
        "lb": "lb lbs",
        "cwt": "cwt",
        "m³": "m3 cbm cubic",
        "litres": "litre litres liter liters",
        "ldm": "ldm",
        "cages": "cage cages",
        "parcels": "parcel parcels",
        "cartons": "carton cartons ctn ctns box boxes",
        "TEU": "teu",
    },
    "vehicle": {
        "vehicles": "vehicle vehicles truck trucks lorry lorries trailer trailers van vans trip trips departure "
        "departures truckload truckloads ftl loads run runs leg journey"
    },
    "time": {
        "seconds": "sec secs second seconds",
        "minutes": "min mins minute minutes",
        "hours": "h hr hrs hour hours hh hourly",
        "days": "d day days night nights daily nightly",
        "periods": "period periods",
        "weeks": "wk week weeks weekly cycle",
        "months": "month months monthly",
        "years": "yr year years yearly annual annum",
    },
    "distance": {"km": "km kms kilometre kilometres kilometer kilometers", "miles": "mi mile miles"},
    "scale": {
        "thousands": "k 000 1000 thousand thousands keur",
        "hundreds": "100 hundreds",
        "millions": "m mn million millions",
        "hundredths": "p pence cent cents ct",
        "percent": "% percent",
    },
}
UNITS = {
    spelling: Unit(dimension, name)
    for dimension, names in SPELLINGS.items()
    for name, spellings in names.items()
    for spelling in spellings.split()
}
ANY_FREIGHT, VEHICLES, MINUTES = UNITS["units"], UNITS["vehicles"], UNITS["minutes"]
DAYS, PERIODS, WEEKS = UNITS["days"], UNITS["periods"], UNITS["weeks"]
WEIGHTS = ("kg", "tonnes", "lb", "cwt")
HOURS_IN = {"minutes": 1 / 60, "hours": 1.0, "days": 24.0, "weeks": 168.0}

# The dimensions and units that a measure may be in, and those that it may be per.
ALLOWED: dict[Measure, tuple[set[Dimension | Unit], set[Dimension | Unit]]] = {
    "vehicle cost": ({"currency", "vehicle"}, {"vehicle"}),
    "freight cost": ({"currency", "freight"}, {"freight"}),
    "holding cost": ({"currency", "vehicle", DAYS, PERIODS}, {"vehicle", DAYS, PERIODS}),
    "standing cost": ({"currency", "vehicle", DAYS, PERIODS, WEEKS}, {"vehicle", DAYS, PERIODS, WEEKS}),
    "distance rate": ({"currency", "vehicle", "distance"}, {"distance"}),
    "hour rate": ({"currency", "vehicle", UNITS["hours"]}, {UNITS["hours"]}),
    "capacity": ({"freight"}, {"vehicle"}),
    "throughput": ({"freight", DAYS}, {DAYS}),
    "distance": ({"distance", "vehicle"}, {"vehicle"}),
    "demand": ({"freight", DAYS, PERIODS, WEEKS}, {DAYS, PERIODS, WEEKS}),
    "count": ({"vehicle", DAYS, PERIODS}, {DAYS, PERIODS}),
    "duration": (
        {"vehicle", MINUTES, UNITS["hours"], DAYS, PERIODS},
        {"vehicle", Unit("other", "shift"), Unit("other", "tour")},
    ),
    "period": ({DAYS, PERIODS, WEEKS}, set()),
}
NEEDS: dict[Measure, str] = {
    "vehicle cost": "the cost of one vehicle on a trip one way",
    "freight cost": "the cost of one unit of freight, such as a pallet",
    "holding cost": "the cost of one vehicle for one period",
    "standing cost": "the cost of one vehicle for a day, a week or a period",
    "distance rate": "the cost of one vehicle for a kilometre or a mile",
    "hour rate": "the cost of one vehicle for an hour on the road",
    "throughput": "the units of freight, such as pallets, in a day",
    "distance": "a distance in kilometres or miles",
    "capacity": "the units of freight, such as pallets, on one vehicle",
    "demand": "the units of freight, such as pallets, of one commodity",
    "count": "a number of vehicles at one time",
    "duration": "a time in minutes, hours, days or periods",
    "period": "a weekday or a period",
}

TOKEN = re.compile(r"m3|[^\W\d_]+|\d+|[£€$¥₹%/()\[\]]")
# What a row of units has under the columns that have none.
NO_UNIT = {"text", "name", "code", "number", "no", "count", "date", "weekday", "deg", "degrees", "spaces", "in", "mm"}


@dataclass(frozen=True)
class Heading:
    """A column's heading, taken apart.

    Attributes
    ----------
    words, asides
        Its words outside brackets and inside them, but for those that say what it is per.
    units, per
        The units among those words, and those that it is per.
    """

    words: tuple[str, ...]
    asides: tuple[str, ...]
    units: tuple[Unit, ...]
    per: tuple[Unit, ...]

    def named(self, dimension: Dimension) -> str | None:
        """The unit of a dimension that it names. Plain 'units' go with any other, so they do not count."""
        units = (unit for unit in (*self.units, *self.per) if unit.dimension == dimension and unit != ANY_FREIGHT)
        return next((unit.name for unit in units), None)

    def is_only_units(self) -> bool:
        return all(word in UNITS or word in NO_UNIT for word in (*self.words, *self.asides))

    def wrong_unit(self, measure: Measure | None) -> str | None:
        """What it names that does not go with a measure, such as 'per truck'; None if nothing."""
        if measure is None:
            return None
        if measure == "vehicle cost" and {"round", "return"} & {*self.words, *self.asides}:
            return "for a round trip"
        may_be_in, may_be_per = ALLOWED[measure]
        for unit in self.per:
            if unit not in may_be_per and unit.dimension not in may_be_per:
                return f"per {unit.name.removesuffix('s')}"
        for unit in self.units:
            is_minimum = unit == MINUTES and "min" in (*self.words, *self.asides)
            is_truck_capacity = unit == VEHICLES and measure == "capacity" and self._vehicle_describes()
            if not (unit in may_be_in or unit.dimension in may_be_in or is_minimum or is_truck_capacity):
                return f"in {unit.name}"
        return None

    def _vehicle_describes(self) -> bool:
        """Whether a vehicle is no unit, as in 'Truck capacity' but not in 'Capacity (trucks)'."""
        return not any(UNITS.get(word) == VEHICLES for word in (*self.words[-1:], *self.asides))


@lru_cache(maxsize=4096)
def heading(label: str) -> Heading:
    """Take a heading apart. 'CostPerKm', 'cost/km' and 'Cost (per km)' come out alike."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", label[:200]))
    tokens = TOKEN.findall(spaced.casefold())
    words: list[str] = []
    asides: list[str] = []
    units, per = [], []
    in_brackets = is_per = False
    for token, following in zip(tokens, [*tokens[1:], ""], strict=False):
        if token in "()[]":
            in_brackets = token in "(["
        elif token in ("per", "/"):
            is_per = token == "per" or following in UNITS or following == "load"
        elif is_per:
            per.append(VEHICLES if token == "load" else UNITS.get(token, Unit("other", token)))
            is_per = False
        else:
            (asides if in_brackets else words).append(token)
            if token in UNITS:
                units.append(UNITS[token])
    return Heading(tuple(words), tuple(asides), tuple(units), tuple(per))


def same_unit(one: str, other: str) -> bool:
    """Whether two currencies, or two units of freight, may be the same, however they are spelt."""
    first, second = (UNITS.get(unicodedata.normalize("NFKC", text).casefold()) for text in (one, other))
    if first is None or second is None or ANY_FREIGHT in (first, second):
        return True  # a unit of the user's own, such as 'pallet spaces', contradicts nothing
    names = {first.name, second.name}
    return len(names) == 1 or ("$" in names and names <= {"$", "USD", "CAD", "AUD", "NZD", "SGD", "HKD", "MXN"})
