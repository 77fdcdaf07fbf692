"""The reference Standard Webhooks library as the receiver."""

import threading

import pytest
from standardwebhooks import Webhook, WebhookVerificationError

from harness import DOUBTFUL, eventually, receiver


def subscribe(sluicegate, url):
    settings = sluicegate.api("PUT", "/v1/settings", {"webhooks": [{"url": url}]})
    return Webhook(settings["webhooks"][0]["secret"])


def approve_something(sluicegate):
    item = sluicegate.api("POST", "/v1/submissions", {"content": DOUBTFUL, "external_id": "café-1"})
    return sluicegate.decide(item["id"], "approve")


def attempted_jobs(sluicegate):
    return [job for job in sluicegate.items("/v1/deliveries") if job["outcome"]]


def accepted_requests(site):
    return [request for request in site.received if request.status == 204]


def test_the_signature_verifies_and_covers_the_body(sluicegate):
    with receiver() as site:
        verifier = subscribe(sluicegate, site.url)
        item = approve_something(sluicegate)
        delivery = eventually(lambda: site.received)[0]

    event = verifier.verify(delivery.body, delivery.headers)
    assert event["type"] == "submission.status_changed"

    expected = {
        "id": item["id"],
        "external_id": "café-1",
        "status": "approved",
        "version": item["version"],
    }
    assert expected.items() <= event["data"].items()

    with pytest.raises(WebhookVerificationError):
        verifier.verify(delivery.body.replace(b"approved", b"rejected"), delivery.headers)


def test_an_event_queued_before_kill_9_is_delivered_after_the_restart(sluicegate):
    killed = threading.Event()

    def refuse_until_killed(path, headers, body):
        status = 204 if killed.is_set() else 503
        return status, ""

    with receiver(refuse_until_killed) as site:
        verifier = subscribe(sluicegate, site.url)
        item = approve_something(sluicegate)

        # A kill in the middle of an attempt would only add a wait for the job's lease to expire.
        [job] = eventually(lambda: attempted_jobs(sluicegate))
        assert job["status"] == "queued"

        sluicegate.kill()
        killed.set()
        sluicegate.start()

        delivery = eventually(lambda: accepted_requests(site))[0]
        eventually(lambda: sluicegate.items("/v1/deliveries")[0]["status"] == "done")

    assert delivery.headers["webhook-id"] == site.received[0].headers["webhook-id"] == job["id"]
    event = verifier.verify(delivery.body, delivery.headers)
    assert event["data"]["id"] == item["id"]
