"""Print the tables of docs/performance.md. By default the headline ones, which need no outside files."""

import argparse
import tempfile
from pathlib import Path

from benchmarks import carriers, classic, clock, generated, reference, reference_carriers, replay, visitors

HEADLINE = (carriers.carriers, carriers.uncertainty, generated.comparison)
OWN = (*HEADLINE, generated.proof, generated.limits)
REFERENCE = (
    classic.classic,
    reference_carriers.daily,
    reference_carriers.timed,
    reference.canad,
    reference.costs,
    reference.scaling,
    clock.nights,
    clock.parcel,
    clock.trunk,
    replay.replay,
)
OTHERS = {"visitors": visitors.main}


def main() -> None:
    tables = {table.__name__: table for table in (*OWN, *REFERENCE)}
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"all, or any of: {', '.join([*tables, *OTHERS])}")
    beside = Path(__file__).resolve().parents[2] / "shared"
    parser.add_argument("--reference", type=Path, default=beside, help="the folder of reference cases")
    chosen = parser.parse_args()
    if unknown := set(chosen.tables) - {"all", *tables, *OTHERS}:
        parser.error(f"no such table: {', '.join(sorted(unknown))}")
    names = [*tables, *OTHERS] if "all" in chosen.tables else chosen.tables
    for name in names or [table.__name__ for table in HEADLINE]:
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
