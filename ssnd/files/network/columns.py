"""The columns of an instance's tables: what each holds, and what else people call it."""

from dataclasses import replace
from functools import lru_cache

from ssnd import limits
from ssnd.files.history.headings import FROM, SERVICE, TO
from ssnd.files.raw.questions import Dialect
from ssnd.files.tabular.matching import Column, Lexicon
from ssnd.instance.fields import NEVER, UNLIMITED

KIND = (
    "vehicle type,vehicle kind,truck type,kind,kind of vehicle,type of vehicle,type of truck,equipment,equipment type"
)
DEPART = "day,days,weekday,period,departure day,departure period,runs on,operating days"
RATE = "rate,cost,price,running cost,variable cost,mileage rate,driver cost,gbp,eur,usd"
TRUCKS = "trucks,lorries,trailers,count,departures,trips,runs,loads"

TERMINALS = (
    Column(
        "name",
        "name",
        "The terminal's name.",
        "terminal,depot,hub,city,location,site,node,id,code,town,branch,port",
        required=True,
    ),
    Column("x", "number", "Its place on a drawing, with y."),
    Column("y", "number", "Its place on a drawing, with x."),
    Column("latitude", "number", "Its place on a map, in degrees north.", "lat,gps lat,gps latitude"),
    Column("longitude", "number", "Its place on a map, in degrees east.", "lon,lng,long,gps lon,gps longitude"),
    Column(
        "holding_cost",
        "number",
        "The cost of one vehicle waiting here for one period.",
        "holding,waiting cost,parking cost,idle cost,layover cost",
        default=0,
        measure="holding cost",
    ),
    Column(
        "parking",
        "whole",
        "The most vehicles of each kind that may wait here.",
        "parking spaces,parking places,parking spots,parking bays,parking capacity,max parked",
        default=1,
        measure="count",
        word=UNLIMITED,
    ),
    Column(
        "handling_cost",
        "number",
        "The cost of each unit that arrives here on a vehicle and must travel on.",
        "handling,handling fee,handling charge,cross-dock cost,transshipment cost,transfer cost",
        default=0,
        measure="freight cost",
    ),
    Column(
        "dock_periods",
        "whole",
        "The periods that it takes to unload, sort and load. A vehicle and its freight count as arrived only after it.",
        "dock time,dock minutes,sort time,sort minutes,sorting time,hub sort time,cross-dock time,turnaround time",
        default=0,
        measure="duration",
    ),
    Column(
        "transfer_limit",
        "number",
        "The most freight that may arrive here in a day and travel on. 0 means that it is no hub, and blank no limit.",
        "max transfers,transfer capacity,sort capacity,hub capacity,cross-dock capacity,max throughput",
        measure="throughput",
        word=UNLIMITED,
    ),
)
LANES = (
    Column("from", "terminal", "Where the lane starts. A lane is one-way: the way back needs its own row.", FROM, True),
    Column("to", "terminal", "Where it ends.", TO, required=True),
    Column(
        "cost",
        "number",
        "The cost of sending one vehicle.",
        "fixed cost,vehicle cost,truck cost,trip cost,lane cost,linehaul cost,price",
        required=True,
        measure="vehicle cost",
        hints="rate",
        unless="fuel,toll,tolls,driver,handling,empty,variable,outsourcing,spot,holding,waiting",
    ),
    Column(
        "capacity",
        "number",
        "What one vehicle carries, in the units of demand, or 'unlimited'.",
        "vehicle capacity,truck capacity,payload,pallets per truck,pallets per vehicle,pallets per trip,"
        "pallets per departure,units per truck,units per vehicle,units per trip,units per departure",
        required=True,
        measure="capacity",
        word=UNLIMITED,
        unless="used,spare,free,lane",
    ),
    Column(
        "travel_periods",
        "whole",
        "How many periods the trip takes. Under a heading such as 'Travel hours', it is converted and rounded up.",
        "travel,travel time,travel days,transit,transit time,transit days,duration,days,periods,hours,minutes,"
        "drive,driving,journey time,trip time,running time,run time",
        default=1,
        measure="duration",
    ),
    Column(
        "unit_cost",
        "number",
        "The cost of each unit carried.",
        "variable cost,cost,price",  # the last two where they are per unit of freight
        default=0,
        measure="freight cost",
        hints="rate",
    ),
    Column(
        "max_vehicles",
        "whole",
        "The most vehicles that may leave in one period.",
        "vehicles,trucks,max trucks,max departures,maximum vehicles,maximum trucks,truck limit",
        default=1,
        measure="count",
        word=UNLIMITED,
    ),
    Column("vehicle", "vehicle", "The kind of vehicle that these figures are for. Blank means the first.", KIND),
)
COMMODITIES = (
    Column("name", "name", "The commodity's name.", "commodity,commodity name,shipment,product,flow,freight,id,code"),
    Column("origin", "terminal", "Where the freight starts.", FROM, required=True),
    Column("destination", "terminal", "Where it must go.", TO, required=True),
    Column(
        "release",
        "period",
        "The period in which it is ready: a period's name, or its number from 0. 'Daily', 'Mon-Fri' or 'Mon, Wed' "
        "make a commodity for each day.",
        "release day,release period,ready,ready day,ready on,available,available from,pickup,pickup day,ship day,"
        "collection",
        measure="period",
        hints="day,weekday,frequency",
    ),
    Column(
        "deadline",
        "period",
        "The period by which it must arrive. One before the release lies in the next cycle.",
        "deadline day,deadline period,due,due day,due by,due on,delivery,delivery day,deliver by,arrive by",
        measure="period",
    ),
    Column(
        "outsourcing_cost",
        "number",
        "The cost of each unit that another carrier takes, or 'never'.",
        "outsourcing,outsource cost,outsourcing price,outsourcing rate,spot rate,spot price,spot cost,penalty,"
        "penalty cost,subcontract cost,subcontractor rate",
        required=True,
        measure="freight cost",
        word=NEVER,
    ),
    Column(
        "distribution",
        "distribution",
        "triangular (min, mode, max), uniform (min, max), truncated_normal (mean, sd, perhaps min and max), "
        "lognormal (mean, sd) or fixed (value). Leave it and its numbers blank if you bring scenarios.",
        "demand distribution,dist",
    ),
    Column("min", "number", "The least demand.", "minimum,low,lowest", measure="demand"),
    Column("mode", "number", "The most likely demand.", "most likely,likely,typical", measure="demand"),
    Column("max", "number", "The greatest demand.", "maximum,high,highest", measure="demand"),
    Column("mean", "number", "The mean demand.", "average,avg", measure="demand"),
    Column("sd", "number", "Its standard deviation.", "std,stdev,std dev,standard deviation", measure="demand"),
    Column(
        "value",
        "number",
        "A demand that never varies.",
        "demand,quantity,volume,fixed demand,demand value",
        measure="demand",
        hints="pallets",
    ),
    Column(
        "transit_periods",
        "whole",
        "In place of a deadline, the periods that it may take. This may be longer than the cycle.",
        "transit,transit time,transit days,days in transit,days to deliver,delivery days,lead time,service days,"
        "days allowed,due in",
        measure="duration",
    ),
    Column("service", "name", "What it was sold as, such as Next day.", SERVICE.synonyms),
)
VEHICLES = (
    Column("name", "name", "What the lanes call this kind of vehicle.", f"vehicle,truck,type,{KIND}", required=True),
    Column(
        "fleet",
        "whole",
        "The most that may be in use. Blank means no limit.",
        f"fleet size,fleet limit,available,owned,number,in fleet,vehicles,max vehicles,max trucks,{TRUCKS}",
        measure="count",
        word=UNLIMITED,
    ),
    Column("one_way", "flag", "yes if it is hired by the trip, and so need not come back.", "hired,one-way hire,spot"),
    Column(
        "period_cost",
        "number",
        "A standing cost for each vehicle and period. Under 'Standing cost per day', it is converted.",
        "standing cost,standing charge,standing",
        default=0,
        measure="standing cost",
    ),
    Column(
        "tour_periods",
        "whole",
        "The longest that a vehicle may be away from its home. Blank means no limit.",
        "tour length,max tour,time away,hours away,max time away,max hours away,shift length,max shift,max duty",
        measure="duration",
    ),
    Column(
        "driving_periods",
        "whole",
        "The most that it may drive in one such tour. Blank means no limit.",
        "max driving,driving limit,driving hours,max drive",
        measure="duration",
    ),
)
DEPARTURE = (
    Column("from", "terminal", "Where the vehicles leave.", FROM, required=True),
    Column("to", "terminal", "Where they go. The same terminal means that they wait.", TO, required=True),
    Column(
        "depart",
        "period",
        "The period in which they leave, or several, as in 'Mon-Fri'.",
        DEPART,
        hints="departs,departure,leaves,when,frequency",
    ),
    Column("vehicle", "vehicle", "Their kind. Blank means the first.", KIND),
)
PINS = (
    *DEPARTURE,
    Column("min", "whole", "The fewest vehicles that every design runs there.", "minimum,at least", measure="count"),
    Column("max", "whole", "The most that it may run; 0 forbids the departure.", "maximum,at most", measure="count"),
)
SCHEDULE = (
    *DEPARTURE,
    Column("vehicles", "whole", "How many leave today.", TRUCKS, default=1, measure="count"),
    Column(
        "name",
        "name",
        "Your own name for the trip or its tour, such as a trunk number.",
        "trunk,trunk ref,tour,route no,route number,route id,run no,run number,run id,trip id,trip no,linehaul",
    ),
)

# By the instance's field that each fills.
COLUMNS = {
    "terminals": TERMINALS,
    "lanes": LANES,
    "commodities": COMMODITIES,
    "vehicles": VEHICLES,
    "pins": PINS,
    "current_schedule": SCHEDULE,
}
# What a planner's tables may have in place of some of the above. `rates` and `timetable` make those fields of these.
EXTENSIONS = {
    "terminals": (
        Column("cut_off", "time", "When its freight is ready to leave."),
        Column("latest_arrival", "time", "By when freight for it must arrive."),
        Column("role", "name", "Whether it is a hub.", "type,depot type,terminal type,site type,kind,is hub,function"),
        replace(
            TERMINALS[-1],
            hints="capacity,throughput,max,maximum,limit,max volume,max capacity,pallets per night,pallets per day",
        ),
    ),
    "lanes": (Column("distance", "number", "Its length.", "dist,km,kms,kilometres,miles,mileage", measure="distance"),),
    "commodities": (Column("ready_time", "time", "When it is ready."), Column("due_time", "time", "When it is due.")),
    "vehicles": (
        Column(
            "capacity",
            "number",
            "What one carries, in the units of demand.",
            "pallet spaces,spaces,pallets,pallet positions,pallet capacity,cages,parcels,ldm",
            measure="capacity",
            hints="payload,load,size",
        ),
        Column("distance_rate", "number", "Its cost for each kilometre or mile.", RATE, measure="distance rate"),
        Column("hour_rate", "number", "Its cost for each hour on the road.", RATE, measure="hour rate"),
        Column("trip_cost", "number", "Its fixed cost for each trip.", "cost per trip", measure="vehicle cost"),
        replace(VEHICLES[3], hints="cost,rate,fixed cost,fixed,lease,lease cost"),
    ),
    "pins": (Column("departure_time", "time", "When they leave."),),
    "current_schedule": (
        Column("departure_time", "time", "When they leave."),
        Column("arrival_time", "time", "When they arrive."),
        replace(SCHEDULE[-1], hints="route,run,leg,trip,id,ref,no,number,code,service"),
    ),
}
NEEDED = ("terminals", "lanes", "commodities")
MOST_ROWS = {
    "terminals": limits.TERMINALS,
    "lanes": limits.LANES,
    "commodities": limits.COMMODITIES,
    "vehicles": limits.KINDS,
    "pins": limits.SERVICES,
    "current_schedule": limits.SERVICES,
}
PARAMETERS = ("min", "mode", "max", "mean", "sd", "value")
DISTRIBUTIONS = {
    "triangular": "triangle,tri",
    "uniform": "",
    "truncated_normal": "normal,truncnorm,gaussian",
    "lognormal": "",
    "fixed": "constant,deterministic",
}


@lru_cache(maxsize=32)
def lexicon(table: str, dialect: Dialect, extended: bool = False) -> Lexicon:
    """Finds a table's columns by their headings; if `extended`, those of `EXTENSIONS` too."""
    return Lexicon((*COLUMNS[table], *(EXTENSIONS[table] if extended else ())), dialect)
