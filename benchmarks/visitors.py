"""How fast pages answer while ten visitors use the dashboard and a solve is running.

    python -m benchmarks.visitors [--visitors 10] [--rounds 3]

Each visitor is a session of its own that speaks the browser's protocol: ten browsers on the server's cores would
measure the browsers. It walks through every page, draws its own scenarios and moves the m slider, so that the shared
caches cannot answer for it. An answer lasts from the click until the server has sent the whole page.
"""

import argparse
import random
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.sync.client import ClientConnection, connect

from benchmarks.server import Server
from ssnd.instance.generator import Blueprint, generate
from ssnd.instance.presets import preset
from ssnd.runs.cache import run_all
from ssnd.runs.requests import RunRequest
from ssnd.runs.storage import ledger
from ssnd.runs.storage.store import Store
from ssnd.scenarios.sampling import sample
from ssnd.scenarios.types import Case
from ssnd.settings import Sampling, Settings

TARGET = 2.0  # seconds, at the 95th percentile
PAUSE = (1.0, 5.0)  # seconds that a visitor looks at a page

Answers = list[tuple[str, float]]


class Visitor:
    def __init__(self, socket: ClientConnection) -> None:
        self.socket = socket
        self.widgets: dict[str, str] = {}  # ids by label

    def ask(self, page: str, query: str = "", change: WidgetState | None = None) -> float:
        """The seconds until a page is complete. One that shows a placeholder is asked for again."""
        message, began = BackMsg(), time.perf_counter()
        message.rerun_script.page_name, message.rerun_script.query_string = page, query
        message.rerun_script.widget_states.widgets.extend([change] if change else [])
        self.socket.send(message.SerializeToString())
        while not self._complete():
            self.socket.send(message.SerializeToString())
        return time.perf_counter() - began

    def _complete(self) -> bool:
        complete = True
        while True:
            reply = ForwardMsg.FromString(self.socket.recv(120, decode=False))
            if reply.HasField("script_finished") and reply.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY:
                return complete
            element = reply.delta.new_element
            if element.HasField("exception") or element.alert.format == Alert.ERROR:
                raise RuntimeError(f"A page failed: {element}")
            complete &= ":shimmer[" not in element.markdown.body
            self.widgets |= {widget.label: widget.id for widget in (element.slider, element.number_input)}


def tour(visitor: Visitor, rng: random.Random, finished: str, running: str) -> Iterator[tuple[str, float]]:
    yield "Home", visitor.ask("")
    yield "Solve, finished", visitor.ask("Solve", finished)
    yield "Instance", visitor.ask("Instance")
    yield "Scenarios", visitor.ask("Scenarios")
    seed = WidgetState(id=visitor.widgets["Seed"], double_value=rng.randrange(10**6))
    yield "Scenarios, new seed", visitor.ask("Scenarios", change=seed)
    yield "Bundling", visitor.ask("Bundling")
    exponent = WidgetState(id=visitor.widgets["Fuzziness, m"])
    exponent.double_array_value.data.append(rng.randrange(130, 190) / 100)
    yield "Bundling, new m", visitor.ask("Bundling", change=exponent)
    yield "Solve, running", visitor.ask("Solve", running)
    yield "Study", visitor.ask("Study")
    yield "Runs", visitor.ask("Runs")


def visit(address: str, links: tuple[str, str], rounds: int, seed: int, pause: tuple[float, float] = PAUSE) -> Answers:
    rng, answers = random.Random(seed), []
    with connect(f"{address.replace('http', 'ws', 1)}/_stcore/stream", max_size=None, proxy=None) as socket:
        time.sleep(rng.uniform(0, pause[1]))
        for _ in range(rounds):
            for answer in tour(Visitor(socket), rng, *links):
                answers.append(answer)
                time.sleep(rng.uniform(*pause))
    return answers


def measure(visitors: int = 10, rounds: int = 3) -> Answers:
    """Every answer's page and seconds. One visit beforehand loads the server's libraries, and is not counted."""
    with tempfile.TemporaryDirectory() as folder:
        store, server = Store(Path(folder)), Server(Path(folder))
        paper = Case(preset("paper"), sample(preset("paper"), Sampling()))
        pair = run_all(store, paper, [RunRequest.of(paper, Settings(bundling=name)) for name in ("fcm", "kmeans")])
        large = generate(Blueprint(terminals=16, commodities=20, volatility=1.2, outsourcing_cost=8))
        hard = Case(large, sample(large, Sampling(generator="lhs")))
        endless = RunRequest.of(hard, Settings(subproblems="literal", time_limit=3600))  # it keeps every core busy
        (running,) = store.write(ledger.enqueue, [endless], hard, True)
        links = "&".join(f"run={result.id}" for result in pair), f"run={running}"
        try:
            address = server.start(SSND_HOME=folder, SSND_PASSWORD="", SSND_SCHEDULER="")
            visit(address, links, 1, seed=-1 - visitors, pause=(0, 0))
            while store.job(running).active and not store.job(running).activity.trace:
                time.sleep(0.2)
            with ThreadPoolExecutor(visitors) as threads:
                visits = list(threads.map(partial(visit, address, links, rounds), range(visitors)))
            if (job := store.job(running)).state != "running":
                raise RuntimeError(f"The solve did not last: it is {job.state}. {job.message or ''}")
        finally:
            server.stop()
    return [answer for answers in visits for answer in answers]


def main(visitors: int = 10, rounds: int = 3) -> None:
    answers, by_page = measure(visitors, rounds), defaultdict(list)
    for page, seconds in answers:
        by_page[page].append(seconds)
    print(f"{'Page':22}{'Median, s':>10}{'Slowest, s':>12}")
    for page, times in by_page.items():
        print(f"{page:22}{np.median(times):10.2f}{max(times):12.2f}")
    slow = np.percentile([seconds for _, seconds in answers], 95)
    print(f"95th percentile of {len(answers)} answers to {visitors} visitors: {slow:.2f} s (target {TARGET:g} s)")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--visitors", type=int, default=10)
    parser.add_argument("--rounds", type=int, default=3)
    main(**vars(parser.parse_args()))
