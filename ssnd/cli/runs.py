"""``ssnd runs``. Each action imports what it needs, so that a listing is quick."""

from pathlib import Path
from typing import Annotated

import typer

from ssnd.cli.exports import Format, export
from ssnd.cli.options import Json, Options, Output, Scheduler, expanded
from ssnd.cli.output import print_json, print_table, remark, say, write
from ssnd.cli.running import run_and_show
from ssnd.cli.summary import show_across, show_results
from ssnd.errors import InputError
from ssnd.runs.archives.run import import_run
from ssnd.runs.jobs import Job
from ssnd.runs.requests import RunRequest, continuation
from ssnd.runs.storage.store import Store
from ssnd.settings import Settings
from ssnd.words import counted, number

Id = Annotated[str, typer.Argument(metavar="ID", help="A run's or a study's id.")]
Ids = Annotated[list[str], typer.Argument(metavar="ID...", help="The ids of runs, or of a study.")]

MEASURE = "For a study's LaTeX: a column, such as iterations, cpu, consensus, closed or fresh. Repeat it for several."

command = typer.Typer()


@command.callback(invoke_without_command=True)
def _default(context: typer.Context, json: Json = False) -> None:
    if context.invoked_subcommand is None:
        listing(json=json)
    elif json:
        raise InputError(f"--json: put it after `{context.invoked_subcommand}`")


@command.command("list")
def listing(
    words: Annotated[
        list[str] | None, typer.Argument(help="Words that must occur in the id, name, instance, method or status.")
    ] = None,
    limit: Annotated[int | None, typer.Option(min=1, help="List only the newest few.")] = None,
    json: Json = False,
) -> None:
    """List runs and studies, the newest first. This is what `ssnd runs` alone does."""
    store, text = Store(), " ".join(words or ())
    found = {"runs": store.jobs("run", text=text, limit=limit), "studies": store.jobs("study", text=text, limit=limit)}
    if json:
        print_json({kind: [job.model_dump(exclude={"activity"}) for job in jobs] for kind, jobs in found.items()})
        return
    if not any(found.values()):
        say("Nothing matches." if text else f"There are no runs yet in {store.home}. Try: ssnd compare paper")
    header = ["Id", "Made", "Instance (scenarios)", "Name", "Method", "Status", "Cost"]
    for kind, columns in (("runs", 7), ("studies", 6)):
        if found[kind]:
            print_table(kind.capitalize(), header[:columns], [_row(job)[:columns] for job in found[kind]], [6])


@command.command()
def show(job: Id, json: Json = False) -> None:
    """Show a run or a study."""
    store = Store()
    if store.job(job).kind == "study":
        from ssnd.cli.study import show_study
        from ssnd.runs.studies import load_study

        show_study(load_study(store, job), json=json)
    else:
        show_results(*store.comparison([job]), json=json, lone=True)


@command.command()
def compare(jobs: Ids, json: Json = False) -> None:
    """Show runs side by side. If their cases differ, say how."""
    store = Store()
    if len({store.job(job).case for job in jobs}) == 1:
        show_results(*store.comparison(jobs), json=json, lone=False)
    else:
        show_across([(store.case(job), store.required_result(job)) for job in jobs], json=json)


@command.command()
def name(job: Id, text: Annotated[str, typer.Argument(metavar="NAME", help="Empty for none.")]) -> None:
    """Name a run or a study."""
    Store().rename(job, text)


@command.command("export")
def export_command(
    jobs: Ids,
    output: Output = None,
    form: Annotated[Format | None, typer.Option("--format", help="By default, as the file's name ends.")] = None,
    measure: Annotated[list[str] | None, typer.Option("--measure", metavar="NAME", help=MEASURE)] = None,
) -> None:
    """Write a run's archive, plan or model, a report on runs, or a study's tables, charts or report."""
    write(export(Store(), jobs, form, output, measure or ()), output)


@command.command("import")
def import_command(files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Runs' archives.")]) -> None:
    """Add exported runs to this store, and print their ids."""
    for file in files:
        print(import_run(Store(), file))


@command.command()
@expanded
def rerun(
    context: typer.Context,
    job: Annotated[str, typer.Argument(metavar="ID", help="A run's id.")],
    settings: Annotated[Settings, Options("Options", ("workers",))],
    scheduler: Scheduler = None,
    json: Json = False,
) -> None:
    """Solve a run's case again with its settings, as a new run."""
    run = Store().run(job)
    request = RunRequest.repeating(run)
    run_and_show(run.case, [request], settings.workers, scheduler, reuse=False, json=json, began=context.obj)


@command.command("continue")
@expanded
def continue_command(
    context: typer.Context,
    job: Annotated[str, typer.Argument(metavar="ID", help="A run's id.")],
    settings: Annotated[Settings, Options("Options", ("time_limit", "workers"))],
    scheduler: Scheduler = None,
    json: Json = False,
) -> None:
    """Go on from the design and the bound that a run reached, as a new run. By default it gets the same time again."""
    run = Store().run(job)
    request = continuation(run, settings.time_limit if "time_limit" in settings.model_fields_set else None)
    run_and_show(run.case, [request], settings.workers, scheduler, reuse=False, json=json, began=context.obj)


@command.command()
def delete(jobs: Ids, yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first.")] = False) -> None:
    """Delete runs or studies for good. A study takes its unnamed runs with it, and keeps them until then."""
    store = Store()
    doomed = [store.job(job) for job in dict.fromkeys(jobs)]
    if not yes:
        remark((f"{job.id} {job.name or job.label}, on {job.instance}" for job in doomed), "To delete")
        typer.confirm(f"Delete {'these' if doomed[1:] else 'it'} for good?", abort=True, err=True)
    kept = store.delete(jobs)
    remark([counted(len(doomed) - len(kept), "item")], "Deleted")
    remark(f"{job} stays in the study {store.job(job).study}, and will go with it." for job in kept)


def _row(job: Job) -> list[str]:
    summary = job.summary
    case = f"{job.instance} ({job.scenarios:,})" if job.scenarios else job.instance
    made = f"{job.created.astimezone():%Y-%m-%d %H:%M}"
    figures = {"m": job.exponent, "g": job.bundles}
    method = ", ".join([job.label, *(f"{symbol} = {value:g}" for symbol, value in figures.items() if value)])
    if summary and summary.distinct_bundles not in (None, job.bundles):
        method += f" ({summary.distinct_bundles} distinct)"
    return [job.id, made, case, job.name, method, job.standing, number(summary.objective, 6) if summary else ""]
