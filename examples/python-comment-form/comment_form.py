"""A comment form that asks Sluicegate before it publishes."""

import html
import json
import os
import threading
import time
import urllib.error
import urllib.request
import uuid
from dataclasses import dataclass, field
from http.client import HTTPException
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl

SLUICEGATE_URL = os.environ["SLUICEGATE_URL"].rstrip("/")
SLUICEGATE_KEY = os.environ["SLUICEGATE_KEY"]

MAX_FORM_BYTES = 64 * 1024
TIMEOUT_SECONDS = 3
MIN_BACKOFF_SECONDS = 1
MAX_BACKOFF_SECONDS = 60
# These statuses fault the comment itself, so sending it again would not help.
REFUSALS = (400, 413, 422)

FORM = """<form method="post">
<p><label>Name <input name="name"></label>
<p><label>Comment <textarea name="content" required></textarea></label>
<p><button>Send</button></form>"""


@dataclass
class Comment:
    name: str
    content: str
    ip: str
    id: str = field(default_factory=lambda: str(uuid.uuid4()))
    visible: bool = False


comments: list[Comment] = []


def screen(comment: Comment) -> str:
    """Publishes the comment if Sluicegate says so, and returns a message for its author."""
    submission = {
        "content": comment.content,
        "author": {"name": comment.name},
        "context": {"ip": comment.ip},
        "external_id": comment.id,
    }
    headers = {
        "Authorization": f"Bearer {SLUICEGATE_KEY}",
        "Content-Type": "application/json",
        # The same on every try: if only the reply was lost, the comment is not stored twice.
        "Idempotency-Key": comment.id,
    }
    body = json.dumps(submission).encode()
    request = urllib.request.Request(f"{SLUICEGATE_URL}/v1/submissions", body, headers)

    try:
        with urllib.request.urlopen(request, timeout=TIMEOUT_SECONDS) as response:
            verdict = json.load(response)
    except urllib.error.HTTPError as error:
        if error.code in REFUSALS:
            return "Sorry, that comment cannot be accepted."
        raise

    comment.visible = verdict["visible"]
    return str(verdict["message"])


def retry(comment: Comment) -> None:
    backoff = MIN_BACKOFF_SECONDS

    while True:
        time.sleep(backoff)
        try:
            screen(comment)
            return
        except (OSError, HTTPException):
            backoff = min(backoff * 2, MAX_BACKOFF_SECONDS)


def accept(comment: Comment) -> tuple[int, str]:
    """Returns the HTTP status and the message for the comment's author."""
    try:
        message = screen(comment)
        status = 200
    except (OSError, HTTPException) as error:
        if isinstance(error, urllib.error.HTTPError) and error.code == 429:
            return 429, "Too many comments. Please try again later."

        print(f"Holding comment {comment.id}: {error}", flush=True)
        threading.Thread(target=retry, args=[comment], daemon=True).start()
        message = "Thanks. Your comment will appear once it has been checked."
        status = 202

    comments.append(comment)
    return status, message


class Handler(BaseHTTPRequestHandler):
    def do_GET(self) -> None:
        self.show(200, "")

    def do_POST(self) -> None:
        length = self.headers.get("Content-Length", "")
        if not length.isdecimal() or int(length) > MAX_FORM_BYTES:
            self.show(413, "That comment is too long.")
            return

        body = self.rfile.read(int(length)).decode(errors="replace")
        form = dict(parse_qsl(body))
        comment = Comment(
            name=form.get("name", ""),
            content=form.get("content", ""),
            ip=self.client_address[0],
        )

        status, message = accept(comment)
        self.show(status, message)

    def show(self, status: int, message: str) -> None:
        published = "".join(
            f"<li><b>{html.escape(comment.name)}</b> {html.escape(comment.content)}"
            for comment in comments
            if comment.visible
        )
        page = (
            "<!doctype html><title>Comments</title>"
            f"<p>{html.escape(message)}<ul>{published}</ul>{FORM}"
        )

        self.send_response(status)
        self.send_header("Content-Type", "text/html; charset=utf-8")
        self.end_headers()
        self.wfile.write(page.encode())


if __name__ == "__main__":
    port = int(os.environ.get("PORT", "8000"))
    server = ThreadingHTTPServer(("127.0.0.1", port), Handler)
    print(f"Listening on http://127.0.0.1:{server.server_port}/", flush=True)
    server.serve_forever()
