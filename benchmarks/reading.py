"""How long scenario files take to read, and whether that grows linearly.

Each file holds the paper's six commodities. Every read is checked against the demand that was written.
"""

import time
from collections.abc import Callable

import numpy as np
from pandas import DataFrame

from ssnd.files.demand import read_scenarios, scenarios_csv
from ssnd.files.raw.source import Source
from ssnd.files.tabular.writing import csv_text, workbook_bytes
from ssnd.instance.presets import preset
from ssnd.scenarios.types import Scenarios


def wide(scenarios: Scenarios) -> DataFrame:
    return DataFrame(scenarios.demand, columns=scenarios.commodities).rename_axis("scenario")


def long(scenarios: Scenarios) -> DataFrame:
    return wide(scenarios).rename_axis(columns="commodity").stack().to_frame("quantity")


def european(scenarios: Scenarios) -> bytes:
    return scenarios_csv(scenarios).replace(",", ";").replace(".", ",").encode("utf-16")


def canad(scenarios: Scenarios) -> bytes:
    rows = np.column_stack([scenarios.probability, scenarios.demand]).tolist()
    return "\n".join([str(len(rows)), *(" ".join(map(repr, row)) for row in rows)]).encode()


FORMATS: dict[str, Callable[[Scenarios], bytes]] = {
    "CSV, wide": lambda scenarios: scenarios_csv(scenarios).encode(),
    "CSV, UTF-16 with decimal commas": european,
    "CSV, long": lambda scenarios: csv_text(long(scenarios)).encode(),
    "Canad scenarios": canad,
    "Workbook, wide": lambda scenarios: workbook_bytes({"scenarios": wide(scenarios)}),
}


def measure(write: Callable[[Scenarios], bytes], count: int) -> tuple[float, float]:
    """The size of a file of `count` scenarios in MB, and the seconds to read it."""
    instance = preset("paper")
    demand = np.random.default_rng(0).uniform(2, 14, (count, len(instance.commodities))).round(4)
    source = Source("demand", write(Scenarios.equally_likely(instance.commodity_names, demand)))
    start = time.perf_counter()
    read = read_scenarios(source, instance)
    seconds = time.perf_counter() - start
    np.testing.assert_array_equal(read.demand, demand)
    return len(source.data) / 1e6, seconds


def main() -> None:
    print("| Format | Scenarios | MB | Seconds | µs a scenario |\n|---|---|---|---|---|")
    for name, write in FORMATS.items():
        measure(write, 10)  # loads the libraries
        for count in (10_000, 100_000):
            size, seconds = measure(write, count)
            print(f"| {name} | {count:,} | {size:.1f} | {seconds:.2f} | {1e6 * seconds / count:.1f} |", flush=True)
