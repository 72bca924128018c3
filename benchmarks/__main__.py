"""Print the tables of docs/performance.md. All of them take most of an hour, and need the machine to themselves."""

import argparse
import tempfile
from pathlib import Path

from benchmarks import generated, reading, reference, visitors

OWN = (generated.comparison, generated.unseen, generated.carrier, generated.limits)
REFERENCE = (reference.costs, reference.scaling, reference.extensive, reference.peer, reference.exact, reference.canad)
OTHERS = {"reading": reading.main, "visitors": visitors.main}


def main() -> None:
    tables = {table.__name__: table for table in (*OWN, *REFERENCE)}
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"any of: {', '.join([*tables, *OTHERS])}; by default all")
    beside = Path(__file__).resolve().parents[2] / "shared"
    parser.add_argument("--reference", type=Path, default=beside, help="the folder of reference cases and baselines")
    chosen = parser.parse_args()
    if unknown := set(chosen.tables) - {*tables, *OTHERS}:
        parser.error(f"no such table: {', '.join(sorted(unknown))}")
    for name in chosen.tables or [*tables, *OTHERS]:
        print(f"\n## {name}\n", flush=True)
        if name in OTHERS:
            OTHERS[name]()
        elif tables[name] in REFERENCE and not chosen.reference.is_dir():
            print("Skipped: give the folder of reference cases with --reference.")
        else:
            print(f"{tables[name].__doc__}\n")
            with tempfile.TemporaryDirectory() as scratch:
                tables[name](chosen.reference if tables[name] in REFERENCE else Path(scratch))


if __name__ == "__main__":
    main()
