"""Servers on loopback for the client and WordPress tests. Standard library only."""

import json
import os
import re
import subprocess
import threading
import time
import urllib.error
import urllib.request
from collections import namedtuple
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlencode, urlsplit

ROOT = Path(__file__).resolve().parents[2]
BINARY = Path(os.environ.get("SLUICEGATE", ROOT / "target/debug/sluicegate")).resolve()
LOOPBACK_URL = r"http://127\.0\.0\.1:\d+"
TIMEOUT_SECONDS = 60
POLL_SECONDS = 0.1
SHUTDOWN_POLL_SECONDS = 0.05

HONEST = "Thanks, the second diagram made the valve timing clear to me."
DOUBTFUL = "Nice post, check out my channel please"
SPAM = "BUY NOW cheap viagra casino, click here http://gclnk.com/x free money"

Reply = namedtuple("Reply", "status headers text")
Received = namedtuple("Received", "path headers body status")


class KeepRedirects(urllib.request.HTTPRedirectHandler):
    def redirect_request(self, *_):
        return None


def fetch(url, *, method=None, form=None, body=None, headers=None, cookies=None):
    """Follows no redirect, uses no proxy, and returns errors like any other reply."""
    if form is not None:
        body = urlencode(form).encode()

    opener = urllib.request.build_opener(
        urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor(cookies), KeepRedirects
    )
    request = urllib.request.Request(url, body, headers or {}, method=method)

    try:
        response = opener.open(request, timeout=TIMEOUT_SECONDS)
    except urllib.error.HTTPError as error:
        response = error

    with response:
        return Reply(response.status, response.headers, response.read().decode())


def eventually(probe, seconds=TIMEOUT_SECONDS):
    """Returns the probe's first true result."""
    deadline = time.monotonic() + seconds

    while True:
        result = probe()
        if result:
            return result

        assert time.monotonic() < deadline, f"still false after {seconds} seconds"
        time.sleep(POLL_SECONDS)


class Process:
    """A child that is ready once its output matches `ready`."""

    def __init__(self, command, log, ready=LOOPBACK_URL, **options):
        with log.open("w") as output:
            self.child = subprocess.Popen(command, stdout=output, stderr=output, **options)

        def announcement():
            assert self.child.poll() is None, log.read_text()
            return re.search(ready, log.read_text())

        try:
            self.announced = eventually(announcement)[0]
        except BaseException:
            self.kill()
            raise

        self.output = log.read_text()

    def kill(self):
        self.child.kill()
        self.child.wait()


class Sluicegate:
    def __init__(self, folder):
        self.folder = folder

        # The developer's own settings must not point a test at a real database.
        environment = {
            name: value for name, value in os.environ.items() if not name.startswith("SLUICEGATE")
        }
        self.options = {"cwd": folder, "env": environment}

        self.url = "http://127.0.0.1:0"
        self.start()
        self.admin_key = re.search(r"sg_\w+", self.process.output)[0]

    def start(self):
        """After a kill, comes back at the same address."""
        command = [BINARY, "serve", "--data", "data", "--listen", urlsplit(self.url).netloc]
        self.process = Process(command, self.folder / "sluicegate.log", **self.options)
        self.url = self.process.announced

    def kill(self):
        self.process.kill()

    def key(self, role, *flags):
        command = [BINARY, "key", "create", "--data", "data", "--role", role, *flags]
        return subprocess.check_output(command, text=True, **self.options).strip()

    def api(self, method, path, body=None):
        headers = {"Authorization": f"Bearer {self.admin_key}", "Content-Type": "application/json"}
        encoded = None if body is None else json.dumps(body).encode()

        reply = fetch(self.url + path, method=method, body=encoded, headers=headers)
        assert reply.status < 300, reply.text
        return json.loads(reply.text)

    def items(self, path="/v1/submissions"):
        return self.api("GET", path)["items"]

    def decide(self, item_id, action):
        return self.api("POST", f"/v1/submissions/{item_id}/decisions", {"action": action})


def no_content(path, headers, body):
    return 204, ""


@contextmanager
def receiver(answer=no_content):
    """Records each POST in `.received`, and replies with the status and text from `answer`."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            headers = {name.lower(): value for name, value in self.headers.items()}

            status, text = answer(self.path, headers, body)
            server.received.append(Received(self.path, headers, body, status))

            self.send_response(status)
            self.end_headers()
            self.wfile.write(text.encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.received = []
        server.url = f"http://127.0.0.1:{server.server_port}"

        thread = threading.Thread(
            target=server.serve_forever, args=[SHUTDOWN_POLL_SECONDS], daemon=True
        )
        thread.start()
        try:
            yield server
        finally:
            server.shutdown()
