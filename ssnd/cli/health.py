"""A container's health check: ``python -m ssnd.cli.health PORT`` fails unless the dashboard on that port answers."""

import os
import sys
from http.client import HTTPConnection, HTTPException


def healthy(port: int, base_path: str) -> bool:
    server = HTTPConnection("127.0.0.1", port, timeout=5)
    try:
        server.request("GET", "/" + f"{base_path.strip('/')}/_stcore/health".lstrip("/"))
        return server.getresponse().read() == b"ok"
    except (OSError, HTTPException):
        return False
    finally:
        server.close()


if __name__ == "__main__":
    sys.exit(not healthy(int(sys.argv[1]), os.environ.get("SSND_BASE_PATH", "")))
