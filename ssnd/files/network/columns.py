"""The columns of an instance's tables: what each holds, and what else people call it."""

from dataclasses import dataclass
from functools import cache
from typing import Literal

from ssnd.files.tabular.names import Vocabulary

Kind = Literal["name", "terminal", "number", "whole", "period", "distribution"]


@dataclass(frozen=True)
class Column:
    """One column. `default` is what a blank cell means, where that is a number."""

    name: str
    kind: Kind
    meaning: str
    synonyms: str = ""
    required: bool = False
    default: float | None = None


def _per(words: str, units: str) -> str:
    """'cost per truck', 'cost per trip' and so on."""
    return ",".join(f"{word} per {unit}" for word in words.split(",") for unit in units.split(","))


FROM = "from,origin,source,start,from terminal,origin terminal"
TO = "to,destination,dest,end,to terminal,destination terminal"
TRIP, LOAD, DAY = "vehicle,truck,trip,departure", "unit,pallet,tonne,ton,kg", "period,day,night"

COLUMNS: dict[str, tuple[Column, ...]] = {
    "terminals": (
        Column(
            "name",
            "name",
            "The terminal's name.",
            "terminal,terminal name,depot,hub,city,location,site,node,id,code",
            True,
        ),
        Column("x", "number", "Its place on a drawing, with y."),
        Column("y", "number", "Its place on a drawing, with x."),
        Column("latitude", "number", "Its place on a map, in degrees north.", "lat"),
        Column("longitude", "number", "Its place on a map, in degrees east.", "lon,lng,long"),
        Column(
            "holding_cost",
            "number",
            "The cost of one vehicle waiting here for one period.",
            "holding,waiting cost,parking cost,idle cost," + _per("holding cost,waiting cost,parking cost", DAY),
            default=0,
        ),
        Column(
            "parking",
            "whole",
            "The most vehicles that may wait here.",
            "parking spaces,parking places,parking spots,parking capacity,max parked",
            default=1,
        ),
    ),
    "lanes": (
        Column(
            "from", "terminal", "Where the lane starts. A lane is one-way: the way back needs its own row.", FROM, True
        ),
        Column("to", "terminal", "Where it ends.", TO, True),
        Column(
            "cost",
            "number",
            "The cost of sending one vehicle.",
            "fixed cost,vehicle cost,truck cost,trip cost,lane cost,price," + _per("cost,price", TRIP),
            True,
        ),
        Column(
            "capacity",
            "number",
            "What one vehicle carries, in the units of demand.",
            "vehicle capacity,truck capacity,payload," + _per("capacity,pallets,units", TRIP),
            True,
        ),
        Column(
            "travel_periods",
            "whole",
            "How many periods the trip takes.",
            "travel,travel time,travel days,transit,transit time,transit days,duration,days,periods",
            default=1,
        ),
        Column(
            "unit_cost", "number", "The cost of each unit carried.", "variable cost," + _per("cost", LOAD), default=0
        ),
        Column(
            "max_vehicles",
            "whole",
            "The most vehicles that may leave in one period.",
            "vehicles,trucks,max trucks,maximum vehicles,maximum trucks," + _per("max vehicles,max trucks", DAY),
            default=1,
        ),
    ),
    "commodities": (
        Column(
            "name", "name", "The commodity's name.", "commodity,commodity name,shipment,product,flow,freight,id,code"
        ),
        Column("origin", "terminal", "Where the freight starts.", FROM, True),
        Column("destination", "terminal", "Where it must go.", TO, True),
        Column(
            "release",
            "period",
            "The period in which it is ready: a period's name, or its number from 0.",
            "release day,release period,ready,ready day,ready on,available,available from,pickup,pickup day,ship day",
        ),
        Column(
            "deadline",
            "period",
            "The period by which it must arrive. One before the release lies in the next cycle.",
            "deadline day,deadline period,due,due day,due by,due on,delivery,delivery day,deliver by,arrive by",
        ),
        Column(
            "outsourcing_cost",
            "number",
            "The cost of each unit that another carrier takes.",
            "outsourcing,outsource cost,outsourcing price,spot rate,spot price,penalty,penalty cost,"
            + _per("outsourcing,outsourcing cost,outsource cost", LOAD),
            True,
        ),
        Column(
            "distribution",
            "distribution",
            "triangular (min, mode, max), uniform (min, max), truncated_normal (mean, sd, perhaps min and max), "
            "lognormal (mean, sd) or fixed (value). Leave it and its numbers blank if you bring scenarios.",
            "demand distribution,dist",
        ),
        Column("min", "number", "The least demand.", "minimum,low,lowest,min demand,minimum demand,demand min"),
        Column("mode", "number", "The most likely demand.", "most likely,likely,typical,typical demand,demand mode"),
        Column("max", "number", "The greatest demand.", "maximum,high,highest,max demand,maximum demand,demand max"),
        Column("mean", "number", "The mean demand.", "average,avg,mean demand,average demand,demand mean"),
        Column("sd", "number", "Its standard deviation.", "std,stdev,std dev,standard deviation,demand sd"),
        Column("value", "number", "A demand that never varies.", "demand,quantity,volume,fixed demand,demand value"),
    ),
}
PARAMETERS = ("min", "mode", "max", "mean", "sd", "value")
DISTRIBUTIONS = {
    "triangular": "triangle,tri",
    "uniform": "",
    "truncated_normal": "normal,truncnorm,gaussian",
    "lognormal": "",
    "fixed": "constant,deterministic",
}


@cache
def vocabulary(table: str) -> Vocabulary:
    """The names that a table's columns go by."""
    return Vocabulary({column.name: column.synonyms for column in COLUMNS[table]})
