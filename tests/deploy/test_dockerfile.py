"""The Dockerfile, replayed without an engine. It installs every library afresh, so it runs only on request."""

import json
import os
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
import pytest

from tests.waiting import free_port, living, until

TOP = Path(__file__).parents[2]
PYTHON = "/usr/bin/python3"  # one that any user may run

pytestmark = pytest.mark.skipif(not os.environ.get("SSND_REPLAY"), reason="set SSND_REPLAY=1, as root, to replay it")


def copy(names, context, folder):
    for name in names:
        for source in context.glob(name) if name != "." else context.iterdir():
            target = folder / source.relative_to(context)
            target.parent.mkdir(parents=True, exist_ok=True)
            if source.is_dir():
                shutil.copytree(source, target, ignore=shutil.ignore_patterns("__pycache__"))
            else:
                shutil.copy(source, target)


def build(root):
    """Carry out the steps below `root`. Returns how a container's process is started, and the last of each step."""
    context, last = root / "context", {}
    copy([line[1:] for line in (TOP / ".dockerignore").read_text().splitlines() if line[0] == "!"], TOP, context)
    subprocess.run([PYTHON, "-m", "venv", root / "usr"], check=True)
    environment = {"PATH": f"{root / 'usr' / 'bin'}:/usr/bin:/bin", "HOME": str(root / "home" / "ssnd")}
    for line in (TOP / "Dockerfile").read_text().splitlines():
        step, _, rest = line.partition(" ")
        last[step] = rest
        if step == "ENV":
            environment |= dict(pair.replace("=/", f"={root}/").split("=") for pair in rest.split())
        elif step in ("WORKDIR", "VOLUME"):
            (root / rest[1:]).mkdir(parents=True)
        elif step == "COPY":
            copy(rest.split()[:-1], context, root / last["WORKDIR"][1:])
        elif step == "RUN" and not rest.startswith("useradd"):
            subprocess.run(rest, shell=True, check=True, cwd=root / last["WORKDIR"][1:], env=os.environ | environment)
    user = int(last["USER"])
    for step in ("WORKDIR", "VOLUME"):
        os.chown(root / last[step][1:], user, user)
    identity = {"user": user, "group": user, "extra_groups": []}
    return identity | {"env": environment, "cwd": root / last["WORKDIR"][1:]}, last


def test_the_image_serves_solves_and_stops_as_an_unprivileged_user():
    with TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        container, last = build(Path(folder))
        port = str(free_port())

        def command(step):
            return json.loads(last[step][last[step].index("[") :].replace("8501", port).replace("0.0.0.0", "127.0.0.1"))

        assert subprocess.run(command("HEALTHCHECK"), **container).returncode == 1
        with subprocess.Popen(command("CMD"), **container) as server:
            try:
                until(lambda: subprocess.run(command("HEALTHCHECK"), **container).returncode == 0)
                assert psutil.Process(server.pid).uids().real != 0
                subprocess.run(["ssnd", "compare", "paper", "--time-limit", "3"], check=True, **container)
                subprocess.run(["ssnd", "solve", "carrier", "--count=10", "--time-limit=90"], check=True, **container)
                subprocess.run(["dask", "worker", "--version"], check=True, **container)
                family = psutil.Process(server.pid).children(recursive=True)
            finally:
                server.terminate()
        assert (server.returncode, living(family)) == (0, [])
        assert (Path(folder) / "data" / "store.sqlite").stat().st_size > 0
        assert list((Path(folder) / "data" / "compiled").rglob("*.gz"))  # numba's machine code
