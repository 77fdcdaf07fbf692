#!/usr/bin/env python3
"""Measures a release build on loopback. Needs Linux and wrk.

usage: benches/measure.py rates|scale|scan [FILE.jsonl...]

rates  start-up, memory, and requests a second on an empty site
scale  fills a site to 100,000 and then 1,000,000 items, and measures at each
scan   the memory that `scan` takes for a file, and for one ten times as long

The files supply the comments; without any, the model-written examples do. To measure on PostgreSQL, run it
under .ci/with-services.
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
from pathlib import Path
from statistics import median
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
BINARY = os.environ.get("SLUICEGATE", str(ROOT / "target/release/sluicegate"))
LOAD_SECONDS = 5
LESSONS = 10_000

# Each request gets a serial number, so that no two are the same.
WRK_SCRIPT = """
local bodies, n = {}, os.time() %% 1000 * 1e6
for line in io.lines("%s") do bodies[#bodies + 1] = line end
local headers = {["Authorization"] = "Bearer %s"}
function request()
  n = n + 1
  return wrk.format("POST", nil, headers, (bodies[n %% #bodies + 1]:gsub("SERIAL", n, 1)))
end
"""


@dataclass
class Server:
    process: "subprocess.Popen[str]"
    folder: Path
    port: int
    key: str
    password: str
    cookie: str = ""

    def call(self, path: str, body: str | None = None) -> tuple[str, str]:
        """The reply's text, and any cookie that it set."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        headers = {"Authorization": f"Bearer {self.key}", "Cookie": self.cookie}
        connection.request("GET" if body is None else "POST", path, body, headers)
        reply = connection.getresponse()
        text = reply.read().decode()
        if reply.status >= 400:
            raise SystemExit(f"{path}: {reply.status} {text[:200]}")
        return text, reply.getheader("Set-Cookie", "").split(";")[0]

    def sign_in(self) -> None:
        page, self.cookie = self.call("/sign-in")
        csrf = re.findall(r'name="csrf" value="(\w+)"', page)[0]
        self.cookie = self.call("/sign-in", f"csrf={csrf}&name=admin&password={self.password}")[1]

    def stored(self) -> int:
        return sum(json.loads(self.call("/v1/stats")[0])["statuses"].values())

    def memory(self) -> str:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        now, peak = (int(re.findall(name + r":\s+(\d+)", status)[0]) // 1024 for name in ("VmRSS", "VmHWM"))
        return f"{now} MB resident, {peak} MB at most"

    def load(self, path: str) -> str:
        """From 32 connections, for a few seconds."""
        script = [] if path == "/healthz" else ["-s", str(self.folder / "load.lua")]
        address = f"http://127.0.0.1:{self.port}{path}"
        report = subprocess.check_output(
            ["wrk", "-t1", "-c32", f"-d{LOAD_SECONDS}s", "--latency", *script, address], text=True
        )
        if "Non-2xx" in report:
            raise SystemExit(report)
        rate, latency = re.findall(r"Requests/sec:\s*(\S+)", report)[0], re.findall(r"99%\s+(\S+)", report)[0]
        return f"{path:16} {float(rate):7.0f} a second, p99 {latency}"


@contextmanager
def serve(rows: list[dict[str, Any]]) -> Iterator[Server]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        os.environ["SLUICEGATE_DATA"] = str(folder / "data")
        if "TEST_POSTGRES_URL" in os.environ:
            os.environ["SLUICEGATE_DATABASE_URL"] = (
                os.environ["TEST_POSTGRES_URL"] + "/postgres?sslmode=disable"
            )
        start = time.monotonic()
        with subprocess.Popen(
            [BINARY, "serve", "--listen", "127.0.0.1:0"], stdout=subprocess.PIPE, text=True
        ) as process:
            try:
                greeting = ""
                while "listening" not in greeting and process.stdout and (line := process.stdout.readline()):
                    greeting += line
                password, key, port = re.findall(r"(?s)Password +(\S+).*key +(\S+).*:(\d+)/", greeting)[0]
                server = Server(process, folder, int(port), key, password)
                server.call(
                    "/v1/check", json.dumps({"content": "Hello there", "author": {"email": "a@b.example"}})
                )
                print(f"first verdict {time.monotonic() - start:.2f} s after the start; {server.memory()}")
                bodies = (
                    {k: v for k, v in row.items() if k != "label"} | {"content": row["content"] + " SERIAL"}
                    for row in rows
                )
                (folder / "bodies").write_text(
                    "".join(json.dumps(body, ensure_ascii=False) + "\n" for body in bodies)
                )
                (folder / "load.lua").write_text(WRK_SCRIPT % (folder / "bodies", key))
                yield server
            finally:
                process.terminate()


def rates(rows: list[dict[str, Any]]) -> None:
    with serve(rows) as server:
        for path in ("/healthz", "/v1/check", "/v1/submissions"):
            print(server.load(path))
        print(server.memory())


def time_pages(server: Server, rows: list[dict[str, Any]]) -> None:
    words = Counter(word for row in rows for word in set(re.findall(r"[a-z]{4,}", row["content"].lower())))
    common = next(word for word, _ in words.most_common() if word in ("blog", "post", "thanks", "great"))
    searches = [
        f"status=all&q={common}",
        f"status=flagged&q={common}",
        f"status=rejected&q={common}",
        "status=all&q=123456",
    ]
    pages = [
        "queue",
        "queue?status=approved",
        "queue?status=all&signal=model.text",
        *(f"queue?{s}" for s in searches),
        "dashboard?days=365",
    ]
    for page in pages:
        times = []
        for _ in range(5):
            start = time.monotonic()
            server.call(f"/sites/1/{page}")
            times.append((time.monotonic() - start) * 1000)
        print(f"{urllib.parse.unquote(page):36} median {median(times):5.1f} ms, slowest {max(times):5.1f} ms")


def scale(rows: list[dict[str, Any]]) -> None:
    with serve(rows) as server:
        history = (rows[n % len(rows)] | {"id": n} for n in range(LESSONS))
        subprocess.run(
            [BINARY, "import", "-"], input="\n".join(map(json.dumps, history)), text=True, check=True
        )
        server.sign_in()
        for size in (100_000, 1_000_000):
            for _ in range(200):
                if server.stored() >= size:
                    break
                server.load("/v1/submissions")
            print(f"\nwith {server.stored():,} stored", flush=True)
            for path in ("/v1/check", "/v1/submissions", "/v1/submissions", "/v1/submissions"):
                print(server.load(path))
            time_pages(server, rows)
            print(server.memory(), flush=True)


def scan(rows: list[dict[str, Any]]) -> None:
    for count in (50_000, 500_000):
        with tempfile.NamedTemporaryFile("w", suffix=".jsonl") as file:
            file.writelines(json.dumps(rows[n % len(rows)]) + "\n" for n in range(count))
            file.flush()
            start = time.monotonic()
            process = subprocess.Popen(
                [BINARY, "scan", file.name, "--format", "jsonl"], stdout=subprocess.DEVNULL
            )
            _, status, usage = os.wait4(process.pid, 0)
            if status:
                raise SystemExit("scan failed")
            rate = count / (time.monotonic() - start)
            print(f"{count:,} rows: {rate:.0f} a second, {usage.ru_maxrss // 1024} MB at most")


def main() -> None:
    modes = {"rates": rates, "scale": scale, "scan": scan}
    if len(sys.argv) < 2 or sys.argv[1] not in modes:
        raise SystemExit(__doc__)
    files = [Path(name) for name in sys.argv[2:]] or sorted(ROOT.glob("model/examples/comments-*.jsonl"))
    modes[sys.argv[1]]([json.loads(line) for file in files for line in file.read_bytes().splitlines()])


if __name__ == "__main__":
    main()
