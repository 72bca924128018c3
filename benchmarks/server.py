"""A real dashboard in a process of its own, on loopback. The browser tests use it too."""

import os
import socket
import subprocess
import sys
import time
from pathlib import Path
from urllib.request import urlopen

STOP_SECONDS = 10  # as Docker allows, before it kills


class Server:
    """Serves from `folder`, which also takes its log. It keeps its port when it is started again."""

    def __init__(self, folder: Path) -> None:
        self.log = folder / "server.log"
        self._process: subprocess.Popen | None = None
        with socket.create_server(("127.0.0.1", 0)) as free:
            self._port = free.getsockname()[1]

    def start(self, base_path: str = "", **environment: str) -> str:
        """Return the home page's address once the server answers, before any page has run."""
        command = [sys.executable, "-m", "ssnd", "app", f"--port={self._port}", f"--base-path={base_path}"]
        with self.log.open("a") as log:
            options = {"cwd": self.log.parent, "env": os.environ | environment, "stdout": log, "stderr": log}
            self._process = process = subprocess.Popen(command, **options)  # type: ignore[call-overload]
        address = f"http://127.0.0.1:{self._port}/{base_path}".rstrip("/")
        while process.poll() is None:
            try:
                with urlopen(f"{address}/_stcore/health"):
                    return address
            except OSError:
                time.sleep(0.1)
        raise RuntimeError(f"The server did not start:\n{self.log.read_text()}")

    def stop(self) -> int | None:
        """Stop the server as Docker would, and return its exit code."""
        if self._process is None:
            return None
        self._process.terminate()
        try:
            return self._process.wait(STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            return self._process.wait()
