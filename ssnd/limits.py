"""How large an input may be. Each limit is far above real use, and is checked before the memory is spent."""

PERIODS = 1_000
TERMINALS = 2_000
LANES = 250_000
COMMODITIES = 250_000
CORRELATED = 5_000  # commodities in a correlation matrix, which then takes 200 MB
KINDS = 100  # of vehicle
VEHICLES = 1_000  # on one departure, or parked at one terminal
FLEET = 1_000_000  # of one kind
AMOUNT = 1e12  # any cost, capacity or demand

SCENARIOS = 1_000_000
DEMAND_CELLS = 20_000_000  # scenarios × commodities

SERVICES = 2_000_000  # (lanes + terminals × kinds of vehicle) × periods
STOPS = 100_000_000  # terminals × time window, summed over commodities; a search keeps a label for each
FLOW_ARCS = 20_000_000  # in one graph of flows; a larger case is solved and priced by paths
MIP_COLUMNS = 5_000_000  # flow variables of one MIP
# A MIP over the whole network is refused beyond both of these. With 660 commodities on 23,000 flow arcs its relaxation
# outlasts a minute; with 80 on 72,000 it does not.
FEW_ARCS = 20_000
ARCS_BY_COMMODITIES = 10_000_000

STUDY_RUNS = 10_000

QUEUED_JOBS = 50  # waiting on one server

FILE_BYTES = 200_000_000
UNPACKED_BYTES = 500_000_000  # all parts of a workbook or zip file
FILES = 1_000  # in a zip file or folder
TABLE_ROWS = 5_000_000
TABLE_COLUMNS = COMMODITIES + 16  # a table of scenarios has one for each, and a few of its own
TABLE_CELLS = 25_000_000
JSON_DEPTH = 32
JSON_VALUES = 10_000_000
