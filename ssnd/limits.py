"""How large an input may be. Each limit is far above real use, and is checked before the memory is spent."""

PERIODS = 1_000
TERMINALS = 2_000
LANES = 100_000
COMMODITIES = 2_000
VEHICLES = 1_000  # on one departure, or parked at one terminal
AMOUNT = 1e12  # any cost, capacity or demand

SCENARIOS = 1_000_000
DEMAND_CELLS = 20_000_000  # scenarios × commodities

SERVICES = 500_000  # (lanes + terminals) × periods
FLOW_ARCS = 20_000_000  # (lanes + terminals) × time window, summed over commodities
MIP_COLUMNS = 5_000_000  # flow variables of one MIP

STUDY_RUNS = 10_000

QUEUED_JOBS = 50  # waiting on one server

FILE_BYTES = 200_000_000
UNPACKED_BYTES = 500_000_000  # all parts of a workbook or zip file
FILES = 1_000  # in a zip file or folder
TABLE_ROWS = 5_000_000
TABLE_COLUMNS = 16_384  # as in Excel
TABLE_CELLS = 25_000_000
JSON_DEPTH = 32
JSON_VALUES = 10_000_000
