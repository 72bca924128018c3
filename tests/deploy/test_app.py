"""`ssnd app`, alone and behind nginx."""

import os
import re
import shutil
import socket
import subprocess
import tomllib
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import urlopen

import psutil
import pytest
import streamlit as st

from ssnd import limits
from ssnd.cli import app, main
from ssnd.cli.health import healthy
from ssnd.files.instances import instance_json
from ssnd.instance.presets import preset
from ssnd.runs.queueing.queue import Queue
from ssnd.runs.storage.store import Store
from ssnd.settings import Sampling, Settings
from ssnd.ui.workspace import drawn
from tests.cases import small_case
from tests.waiting import free_port, living, solvers, until

TOP = Path(__file__).parents[2]
NGINX = """daemon off; pid {0}/nginx.pid; error_log stderr; events {{}} {3}
http {{
    access_log off; client_body_temp_path {0}/body; proxy_temp_path {0}/proxy;
    fastcgi_temp_path {0}/fastcgi; uwsgi_temp_path {0}/uwsgi; scgi_temp_path {0}/scgi;
    server {{ listen 127.0.0.1:{1}; {2} }}
}}"""


def test_plain_streamlit_is_private_too():
    config = tomllib.loads((TOP / ".streamlit" / "config.toml").read_text("utf-8"))
    assert (config["server"]["address"], config["browser"]["gatherUsageStats"]) == ("127.0.0.1", False)
    assert config["server"]["maxUploadSize"] * 1e6 == limits.FILE_BYTES


def test_streamlit_still_has_the_hidden_options_that_ssnd_sets():
    assert all(isinstance(st.get_option(name), bool) for name in ("logger.hideWelcomeMessage", "runner.postScriptGC"))


@pytest.mark.parametrize(("address", "password", "warned"), [("0.0.0.0", "", 1), ("0.0.0.0", "x", 0), ("::1", "", 0)])
def test_an_open_address_without_a_password_is_warned_of(address, password, warned, monkeypatch, capsys):
    monkeypatch.setenv("SSND_PASSWORD", password)
    monkeypatch.setattr(app, "_free_address", lambda host, port: host)  # a test listens on nothing but loopback
    monkeypatch.setattr("ssnd.ui.server.serve", lambda host, port, path: print("serving on", host))
    with pytest.raises(SystemExit):
        main(["app", "--host", address])
    out, err = capsys.readouterr()
    assert f"serving on {address}" in out
    assert err.count("without a password") == warned


def test_a_port_in_use_is_named(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(SystemExit, match="2"):
        main(["app", "--port", str(taken.getsockname()[1])])
    assert "already in use" in capsys.readouterr().err


@pytest.fixture
def proxy(server, tmp_path):
    """The port of an nginx with the very configuration that the manual gives, and a dashboard behind it."""
    nginx = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")
    if nginx is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("this test needs `nginx` on PATH")
    behind = urlsplit(server.start("ssnd")).netloc
    manual = (TOP / "docs" / "deployment.md").read_text("utf-8")
    location = re.search(r"```nginx\n(.*?)```", manual, re.DOTALL)[1].replace("127.0.0.1:8501", behind)
    port, user = free_port(), "user root;" * (os.geteuid() == 0)  # or its workers could not reach this folder
    (tmp_path / "nginx.conf").write_text(NGINX.format(tmp_path, port, location, user))
    with subprocess.Popen([nginx, "-e", "stderr", "-p", tmp_path, "-c", "nginx.conf"]) as process:
        yield port
        process.terminate()


def test_behind_nginx_under_a_sub_path_and_a_clean_stop(proxy, visit):
    from playwright.sync_api import expect

    until(lambda: healthy(proxy, "/ssnd/"))
    [process] = [child for child in living(psutil.Process().children()) if "ssnd" in child.cmdline()]
    assert [each.laddr.ip for each in process.net_connections() if each.status == "LISTEN"] == ["127.0.0.1"]
    page = visit(f"http://127.0.0.1:{proxy}/ssnd/Instance")
    page.get_by_role("button", name="Upload").click()
    upload = instance_json(small_case().instance.replace(name="Through the proxy")).encode()
    page.locator("input[type=file]").set_input_files({"name": "a.json", "mimeType": "text/json", "buffer": upload})
    page.get_by_role("button", name=re.compile("^Use th")).click()
    expect(page.get_by_text("Through the proxy").first).to_be_visible()
    page.get_by_role("link", name="Runs").first.click()
    expect(page).to_have_url(re.compile(rf"^http://127.0.0.1:{proxy}/ssnd/Runs\?inputs=\w+$"))

    until(lambda: solvers(process.pid))
    family = process.children(recursive=True)
    process.terminate()
    assert process.wait() == 0
    until(lambda: not living(family))
    assert not healthy(proxy, "ssnd")


def test_a_download_needs_the_login_and_a_stalled_one_does_not_hold_up_the_stop(server, visit, monkeypatch):
    monkeypatch.setattr(Queue, "start", lambda queue: None)  # the server's runner is to take the job
    queue = Queue(Store())
    address = server.start("ssnd", SSND_PASSWORD="right")
    page = visit(f"{address}/Instance")
    page.get_by_label("Password", exact=True).fill("right")
    page.get_by_role("button", name="Enter").click()
    page.get_by_role("button", name="Download").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="JSON").click()
    assert "terminals" in download.value.path().read_text("utf-8")
    with pytest.raises(HTTPError, match="403"):
        urlopen(download.value.url)

    # A client that asks for more than the sockets hold, and reads none of it.
    link, cookies = urlsplit(download.value.url), page.context.cookies()
    headers = "Host: 127.0.0.1\r\nCookie: " + "; ".join(f"{each['name']}={each['value']}" for each in cookies)
    with socket.create_connection(("127.0.0.1", link.port)) as stalled:
        stalled.sendall(f"GET {link.path} HTTP/1.1\r\n{headers}\r\n\r\n".encode() * 600)
        assert stalled.recv(12) == b"HTTP/1.1 200"
        [job] = queue.submit_runs(drawn(preset("paper"), Sampling()), [Settings(method="extensive")])
        until(lambda: queue.job(job).activity.trace)
        assert server.stop() == 0
    assert queue.job(job).state == "queued"
