"""``ssnd bundle``."""

from typing import Annotated

from ssnd.api.solving import bundle
from ssnd.cli.inputs import Drawn, Given, Reference, Saved, read_case
from ssnd.cli.options import Json, Options, expanded
from ssnd.cli.output import print_json, print_table, remark, say
from ssnd.cli.summary import describe
from ssnd.settings import BUNDLING_FIELDS, Settings
from ssnd.words import counted, percent

FIELDS = (*BUNDLING_FIELDS, "features", "solver", "workers")
FIGURES = "exponent", "threshold", "interval", "overlap", "distinct_bundles", "distinct_overlap"


@expanded
def command(
    instance: Reference,
    given: Given,
    sampling: Drawn,
    dialect: Saved,
    settings: Annotated[Settings, Options("Bundling", FIELDS)],
    json: Json = False,
) -> None:
    """These are the bundles that `ssnd solve` makes with the same options."""
    case = read_case(instance, given, sampling, dialect)
    found = bundle(case, settings)
    remark(found.notes)
    remark(found.warnings, "Warning")
    if json:
        print_json({name: getattr(found, name) for name in ("bundles", "warnings", "notes", *FIGURES)})
        return
    shared = found.occurrences > 1
    exponent = f" at m = {found.exponent:g}" if found.exponent else ""
    say(describe(case.instance, len(case.scenarios)))
    say(
        f"{settings.label}{exponent}: {counted(len(found.bundles), 'bundle')}, with {percent(found.overlap)} of the "
        "scenarios in more than one.",
        "bold",
    )
    rows = [
        [str(place), str(len(b.scenarios)), str(shared[list(b.scenarios)].sum()), f"{b.probability:.4f}"]
        for place, b in enumerate(found.bundles, 1)
    ]
    print_table("", ["Bundle", "Scenarios", "Shared", "Probability"], rows, range(4))
