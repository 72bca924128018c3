"""Studies that one click starts: the ready-made ones, and a comparison repeated over seeds."""

from collections.abc import Sequence

import streamlit as st

from ssnd.instance.presets import preset
from ssnd.instance.types import Instance
from ssnd.runs.forecast import forecast
from ssnd.runs.queueing.queue import server_queue
from ssnd.runs.studies import StudyRequest
from ssnd.scenarios.types import Case
from ssnd.solving.result import Result
from ssnd.studies import stability
from ssnd.studies.experiments import EXPERIMENTS
from ssnd.studies.levels import specimen
from ssnd.studies.ready import over_seeds, paper_study
from ssnd.studies.study import Study
from ssnd.ui import frame
from ssnd.ui.jobs import watch
from ssnd.ui.results import progress
from ssnd.ui.studies.results import analysed, current, plain_words
from ssnd.ui.widgets.display import side_by_side
from ssnd.ui.widgets.messages import explained, plain, refuse
from ssnd.words import counted


def time_for(instance: Instance, study: Study, subject: str = "It") -> str:
    runs = [trial.settings for trial in study.trials()]
    return forecast(server_queue().store, instance, runs, study=True).sentence(subject)


def size(study: Study) -> str:
    times = study.replicates
    return f"{counted(study.size // times, 'arm')} × {counted(times, 'replicate')} = {counted(study.size, 'run')}"


def experiments() -> None:
    """A card for each experiment of the findings."""
    for key in side_by_side(EXPERIMENTS, border=True):
        experiment = EXPERIMENTS[key]
        _introduce(experiment.question, experiment.about)
        study = experiment.study
        _start(key, "Run it", specimen(study.networks) if study.networks else preset("paper"), study, size(study))


def others(instance: Instance) -> None:
    """The cards of the study of stability on an instance, and of the paper's own experiment."""
    first, second = (column.container(border=True, height="stretch") for column in st.columns(2))
    with first, explained():
        _introduce(
            stability.QUESTION,
            f"Solves “{instance.name}” on ever larger sets from each generator, and prices each design on fresh ones.",
        )
        study = stability.stability_study()
        if obstacle := stability.obstacle(study, instance):
            st.caption(obstacle)
        else:
            _start("stability", "Find out", instance, study, f"{size(study)}. {time_for(instance, study)}")
    with second, explained():
        _introduce(
            "The paper's experiment",
            "Five scenario counts, each with k-means and nine values of m. Tables II to V appear in the paper's "
            "layout, with the published figures beside ours.",
        )
        search = st.toggle("Search seven values of ρ", help="As the paper does. It takes seven times the runs.")
        study = paper_study(rho_search=search)
        about = f"{counted(study.size, 'run')}. {time_for(preset('paper'), study)}"
        _start("paper", "Run the paper's experiment", preset("paper"), study, about)


def _introduce(question: str, about: str) -> None:
    with st.container(gap="xxsmall"):
        st.markdown(f"**{plain(question)}**")
        st.markdown(plain(about))


def _start(key: str, label: str, instance: Instance, study: Study, about: str) -> None:
    st.space("stretch")
    with st.container(horizontal=True, vertical_alignment="center"):
        clicked = st.button(label, f"ready-{key}", icon=":material/play_arrow:")
        st.caption(plain(about), width="stretch")
    if clicked:
        st.switch_page(frame.script("Study"), query_params={"study": server_queue().submit_study(instance, study)})


def offer_repeat(case: Case, results: Sequence[Result], caveats: str) -> None:
    """A button; then the progress; then the verdict with its intervals. A reload finds the study in the store."""
    queue = server_queue()
    study = over_seeds(case, [result for result in results if result.settings.method == "pha"])
    if study is None:
        st.caption(plain(caveats))
        return
    request, given = StudyRequest.of(case.instance, study), case if study.given_scenarios else None
    if known := queue.known(request, given):
        st.session_state["repeated"] = known
        st.caption(plain(caveats))
        _outcome(known)
        return
    if (earlier := st.session_state.pop("repeated", None)) and (message := queue.job(earlier).message):
        refuse(message)
    with st.container(horizontal=True, vertical_alignment="center"):
        clicked = st.button(f"Repeat over {study.replicates} seeds", icon=":material/repeat:")
        st.caption(plain(f"{caveats} {time_for(case.instance, study, 'Repeating it')}"), width="stretch")
    if clicked:
        queue.submit([request], given)
        st.rerun()


def _outcome(study: str) -> None:
    job = server_queue().job(study)
    with st.container(border=True):
        if job.active:
            watch([job], lambda jobs: progress.study_bar(jobs[0], "Repeating over seeds"))
        elif found := analysed(current(study)):
            st.markdown(f"**{plain(found.verdict.headline)}**")
            plain_words(found.verdict)
            st.page_link(
                frame.script("Study"),
                label="Charts and statistics",
                icon=":material/science:",
                query_params={"study": study},
            )
