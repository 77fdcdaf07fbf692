#!/usr/bin/env python3
"""Measures a release build on loopback. Needs Linux and wrk.

usage: benches/measure.py rates|scale|scan [FILE.jsonl...]

rates  start-up, memory, and requests a second on an empty site
scale  fills a site to 100,000 and then 1,000,000 items, and measures at each
scan   the memory that `scan` takes for a file, and for one ten times as long

The files supply the comments; without any, the model-written examples do. To measure on
PostgreSQL, run it under .ci/with-services.
"""

import http.client
import json
import os
import re
import subprocess
import sys
import tempfile
import time
import urllib.parse
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import cycle, islice
from pathlib import Path
from statistics import median
from typing import Any

Row = dict[str, Any]

ROOT = Path(__file__).resolve().parents[1]
BINARY = os.environ.get("SLUICEGATE", str(ROOT / "target/release/sluicegate"))

CONNECTIONS = 32
LOAD_SECONDS = 5
TIMEOUT_SECONDS = 60
TIMINGS_PER_PAGE = 5
LESSONS = 10_000
SITE_SIZES = (100_000, 1_000_000)
# A site that is still short of its size after this many loads is measured as it is.
MAX_LOADS_TO_FILL = 200
SCAN_SIZES = (50_000, 500_000)
KB_PER_MB = 1024

# Each request gets a serial number, so that no two are the same.
WRK_SCRIPT = """
local bodies, n = {}, os.time() %% 1000 * 1e6
for line in io.lines("%(bodies)s") do bodies[#bodies + 1] = line end
local headers = {["Authorization"] = "Bearer %(key)s"}
function request()
  n = n + 1
  return wrk.format("POST", nil, headers, (bodies[n %% #bodies + 1]:gsub("SERIAL", n, 1)))
end
"""


def find(pattern: str, text: str) -> str:
    """What the pattern's one group first matches."""
    match = re.search(pattern, text)
    if match is None:
        raise SystemExit(f"expected {pattern!r} in:\n{text}")
    return match[1]


@dataclass
class Reply:
    text: str
    cookie: str


@dataclass
class Server:
    pid: int
    port: int
    key: str
    password: str
    wrk_script: Path
    cookie: str = ""

    def call(self, path: str, body: str | None = None) -> Reply:
        """A GET, or a POST if there is a body."""
        method = "GET" if body is None else "POST"
        headers = {"Authorization": f"Bearer {self.key}", "Cookie": self.cookie}
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=TIMEOUT_SECONDS)
        connection.request(method, path, body, headers)

        response = connection.getresponse()
        text = response.read().decode()
        if response.status >= http.HTTPStatus.BAD_REQUEST:
            raise SystemExit(f"{path}: {response.status} {text[:200]}")

        cookie = response.getheader("Set-Cookie", "").split(";")[0]
        return Reply(text, cookie)

    def sign_in(self) -> None:
        page = self.call("/sign-in")
        self.cookie = page.cookie

        csrf = find(r'name="csrf" value="(\w+)"', page.text)
        signed_in = self.call("/sign-in", f"csrf={csrf}&name=admin&password={self.password}")
        self.cookie = signed_in.cookie

    def count_stored(self) -> int:
        stats = json.loads(self.call("/v1/stats").text)
        return sum(stats["statuses"].values())

    def describe_memory(self) -> str:
        status = Path(f"/proc/{self.pid}/status").read_text()
        resident = int(find(r"VmRSS:\s+(\d+)", status)) // KB_PER_MB
        peak = int(find(r"VmHWM:\s+(\d+)", status)) // KB_PER_MB
        return f"{resident} MB resident, {peak} MB at most"

    def load(self, path: str) -> str:
        """Sends as many requests as it can for a few seconds, and describes the result."""
        command = ["wrk", "-t1", f"-c{CONNECTIONS}", f"-d{LOAD_SECONDS}s", "--latency"]
        if path != "/healthz":
            command += ["-s", str(self.wrk_script)]
        command.append(f"http://127.0.0.1:{self.port}{path}")

        report = subprocess.check_output(command, text=True)
        if "Non-2xx" in report:
            raise SystemExit(report)

        rate = float(find(r"Requests/sec:\s*(\S+)", report))
        latency = find(r"99%\s+(\S+)", report)
        return f"{path:16} {rate:7.0f} a second, p99 {latency}"


def choose_database(folder: Path) -> None:
    """Sets variables, so that the server and `import` use the same database."""
    os.environ["SLUICEGATE_DATA"] = str(folder / "data")

    postgres_url = os.environ.get("TEST_POSTGRES_URL")
    if postgres_url is not None:
        os.environ["SLUICEGATE_DATABASE_URL"] = f"{postgres_url}/postgres?sslmode=disable"


def read_greeting(process: "subprocess.Popen[str]") -> str:
    """What the server prints, up to the line that says where it is listening."""
    assert process.stdout is not None

    greeting = ""
    for line in process.stdout:
        greeting += line
        if "listening" in line:
            break
    return greeting


def write_wrk_script(server: Server, rows: list[Row]) -> None:
    """Writes the script, and beside it the bodies that it sends."""
    bodies = server.wrk_script.with_name("bodies")
    with bodies.open("w") as file:
        for row in rows:
            body = {name: value for name, value in row.items() if name != "label"}
            body["content"] += " SERIAL"
            print(json.dumps(body, ensure_ascii=False), file=file)

    server.wrk_script.write_text(WRK_SCRIPT % {"bodies": bodies, "key": server.key})


@contextmanager
def serve(rows: list[Row]) -> Iterator[Server]:
    """Runs a new installation, and prints how long it took to give its first verdict."""
    command = [BINARY, "serve", "--listen", "127.0.0.1:0"]
    first_submission = {"content": "Hello there", "author": {"email": "a@b.example"}}

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        choose_database(folder)

        start = time.monotonic()
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            try:
                greeting = read_greeting(process)
                server = Server(
                    pid=process.pid,
                    port=int(find(r"listening on \S+:(\d+)/", greeting)),
                    key=find(r"API key +(\S+)", greeting),
                    password=find(r"Password +(\S+)", greeting),
                    wrk_script=folder / "load.lua",
                )

                server.call("/v1/check", json.dumps(first_submission))
                seconds = time.monotonic() - start
                print(f"first verdict {seconds:.2f} s after the start; {server.describe_memory()}")

                write_wrk_script(server, rows)
                yield server
            finally:
                process.terminate()


def measure_rates(rows: list[Row]) -> None:
    with serve(rows) as server:
        for path in ("/healthz", "/v1/check", "/v1/submissions"):
            print(server.load(path))
        print(server.describe_memory())


def common_search_word(rows: list[Row]) -> str:
    """Of a few words that a moderator might search for, the one in the most rows."""
    rows_by_word: Counter[str] = Counter()
    for row in rows:
        rows_by_word.update(set(re.findall(r"[a-z]{4,}", row["content"].lower())))

    candidates = ("blog", "post", "thanks", "great")
    return next(word for word, _ in rows_by_word.most_common() if word in candidates)


def time_pages(server: Server, rows: list[Row]) -> None:
    word = common_search_word(rows)
    pages = [
        "queue",
        "queue?status=approved",
        "queue?status=all&signal=model.text",
        f"queue?status=all&q={word}",
        f"queue?status=flagged&q={word}",
        f"queue?status=rejected&q={word}",
        "queue?status=all&q=123456",
        "dashboard?days=365",
    ]

    for page in pages:
        millis = []
        for _ in range(TIMINGS_PER_PAGE):
            start = time.monotonic()
            server.call(f"/sites/1/{page}")
            millis.append((time.monotonic() - start) * 1000)

        name = urllib.parse.unquote(page)
        print(f"{name:36} median {median(millis):5.1f} ms, slowest {max(millis):5.1f} ms")


def repeat_rows(rows: list[Row], count: int) -> Iterator[Row]:
    return islice(cycle(rows), count)


def import_lessons(rows: list[Row]) -> None:
    lines = []
    for number, row in enumerate(repeat_rows(rows, LESSONS)):
        lines.append(json.dumps(row | {"id": number}))

    subprocess.run([BINARY, "import", "-"], input="\n".join(lines), text=True, check=True)


def fill(server: Server, size: int) -> None:
    for _ in range(MAX_LOADS_TO_FILL):
        if server.count_stored() >= size:
            return
        server.load("/v1/submissions")


def measure_scale(rows: list[Row]) -> None:
    with serve(rows) as server:
        import_lessons(rows)
        server.sign_in()

        for size in SITE_SIZES:
            fill(server, size)
            print(f"\nwith {server.count_stored():,} stored", flush=True)

            for path in ("/v1/check", "/v1/submissions", "/v1/submissions", "/v1/submissions"):
                print(server.load(path))
            time_pages(server, rows)
            print(server.describe_memory(), flush=True)


def measure_scan(rows: list[Row]) -> None:
    for count in SCAN_SIZES:
        with tempfile.NamedTemporaryFile("w", suffix=".jsonl") as file:
            file.writelines(json.dumps(row) + "\n" for row in repeat_rows(rows, count))
            file.flush()

            command = [BINARY, "scan", file.name, "--format", "jsonl"]
            start = time.monotonic()
            process = subprocess.Popen(command, stdout=subprocess.DEVNULL)

            # Unlike `wait`, this also tells the most memory that the process had.
            _, status, usage = os.wait4(process.pid, 0)
            if status != 0:
                raise SystemExit("scan failed")

            rate = count / (time.monotonic() - start)
            peak = usage.ru_maxrss // KB_PER_MB
            print(f"{count:,} rows: {rate:.0f} a second, {peak} MB at most")


def read_rows(names: list[str]) -> list[Row]:
    files = [Path(name) for name in names]
    if not files:
        files = sorted(ROOT.glob("model/examples/comments-*.jsonl"))

    return [json.loads(line) for file in files for line in file.read_bytes().splitlines()]


def main() -> None:
    modes = {"rates": measure_rates, "scale": measure_scale, "scan": measure_scan}
    if len(sys.argv) < 2 or sys.argv[1] not in modes:
        raise SystemExit(__doc__)

    measure = modes[sys.argv[1]]
    measure(read_rows(sys.argv[2:]))


if __name__ == "__main__":
    main()
