"""``ssnd bundle``."""

from typing import Annotated

from ssnd.api.solving import bundle
from ssnd.bundling.types import described
from ssnd.cli.inputs import Drawn, Given, Reference, Saved, read_case
from ssnd.cli.options import Json, Options, expanded
from ssnd.cli.output import print_json, print_table, remark, say
from ssnd.cli.summary import describe
from ssnd.settings import BUNDLING_FIELDS, Settings

FIELDS = (*BUNDLING_FIELDS, "features", "solver", "workers")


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
        print_json({name: getattr(found, name) for name in ("bundles", "warnings", "notes", "overlap")} | found.figures)
        return
    from ssnd.studies.inputs import bundle_table  # with pandas and scipy.stats, which JSON need not wait for

    exponent = f" at m = {found.exponent:g}" if found.exponent else ""
    say(describe(case.instance, len(case.scenarios)))
    say(f"{settings.label}{exponent}: {described(found.bundles)}.", "bold")
    table = bundle_table(found).round({"Probability": 4}).astype(str)
    print_table("", list(table.columns), table.to_numpy().tolist(), range(len(table.columns)))
