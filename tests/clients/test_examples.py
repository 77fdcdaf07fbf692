"""The examples, run as their READMEs say and used through their pages."""

import base64
import json
import os
import re
import secrets
import sys
import threading

import pytest

from harness import HONEST, ROOT, SPAM, Process, eventually, fetch, receiver

COMMENT_FORM = [sys.executable, ROOT / "examples/python-comment-form/comment_form.py"]
DIRECTORY = ["node", ROOT / "examples/node-directory/server.mjs"]
LISTING = {
    "title": "Mill Lane <i>Bakery</i>",
    "content": "Sourdough and rye, baked daily. Closed on Mondays.",
}


@pytest.fixture
def start(sluicegate, tmp_path, request):
    def start_example(command, sluicegate_url=sluicegate.url):
        secret = f"whsec_{base64.b64encode(secrets.token_bytes(32)).decode()}"
        settings = {
            "SLUICEGATE_URL": sluicegate_url,
            "SLUICEGATE_KEY": sluicegate.key("submit"),
            "WEBHOOK_SECRET": secret,
            "PORT": "0",
            "no_proxy": "127.0.0.1",
        }

        example = Process(command, tmp_path / "example.log", env=os.environ | settings)
        request.addfinalizer(example.kill)

        if command == DIRECTORY:
            hook = {"url": f"{example.announced}/webhook", "secret": secret}
            sluicegate.api("PUT", "/v1/settings", {"webhooks": [hook]})

        return example.announced

    return start_example


def test_the_comment_form_publishes_only_honest_comments_and_escapes_them(start):
    site = start(COMMENT_FORM)
    with_markup = {"name": "<i>Reader</i>", "content": f"{HONEST} <b>Good</b>."}

    assert fetch(site, form=with_markup).status == 200
    assert fetch(site, form={"content": SPAM}).status == 200
    assert "cannot be accepted" in fetch(site, form={"content": ""}).text

    page = fetch(site).text
    assert f"&lt;i&gt;Reader&lt;/i&gt;</b> {HONEST} &lt;b&gt;Good" in page
    assert "casino" not in page


def test_the_comment_form_holds_a_comment_until_sluicegate_is_back(sluicegate, start):
    site = start(COMMENT_FORM)
    sluicegate.kill()

    reply = fetch(site, form={"content": HONEST})
    assert reply.status == 202
    assert HONEST not in reply.text

    sluicegate.start()
    eventually(lambda: HONEST in fetch(site).text)


def test_a_listing_is_approved_reported_and_taken_down(sluicegate, start):
    site = start(DIRECTORY)
    assert fetch(site, form=LISTING).status == 200
    assert "Bakery" not in fetch(site).text
    [item] = sluicegate.items()

    sluicegate.decide(item["id"], "approve")
    eventually(lambda: "Mill Lane &#60;i&#62;Bakery" in fetch(site).text)

    listing_id = re.search(r'name="id" value="(.+?)"', fetch(site).text)[1]
    assert fetch(f"{site}/report", form={"id": listing_id}).status == 200
    reports = sluicegate.items(f"/v1/submissions/{item['id']}/reports")
    assert [report["reason"] for report in reports] == ["spam"]

    sluicegate.decide(item["id"], "spam")
    eventually(lambda: "Bakery" not in fetch(site).text)


def test_the_directory_ignores_an_unsigned_event(sluicegate, start):
    site = start(DIRECTORY)
    fetch(site, form=LISTING)
    [item] = sluicegate.items()

    made_visible = item | {"visible": True, "version": 99}
    event = {"type": "submission.status_changed", "data": made_visible}
    assert fetch(f"{site}/webhook", body=json.dumps(event).encode()).status == 401
    assert "Bakery" not in fetch(site).text


def test_the_directory_holds_a_listing_until_sluicegate_is_back(sluicegate, start):
    site = start(DIRECTORY)
    sluicegate.kill()
    assert fetch(site, form=LISTING).status == 202

    sluicegate.start()
    items = eventually(sluicegate.items)
    assert [item["title"] for item in items] == [LISTING["title"]]


@pytest.mark.parametrize("example", [COMMENT_FORM, DIRECTORY], ids=["comment form", "directory"])
def test_a_retry_after_a_lost_reply_stores_nothing_twice(sluicegate, start, example):
    lost_one = threading.Event()

    def lose_the_first_reply(path, headers, body):
        reply = fetch(sluicegate.url + path, body=body, headers=headers)
        if lost_one.is_set():
            return reply.status, reply.text

        lost_one.set()
        return 502, ""

    with receiver(lose_the_first_reply) as proxy:
        site = start(example, proxy.url)
        assert fetch(site, form=LISTING).status == 202
        eventually(lambda: len(proxy.received) == 2)

    first, second = proxy.received
    assert first.headers["idempotency-key"] == second.headers["idempotency-key"]
    assert second.status == 201
    assert len(sluicegate.items()) == 1
