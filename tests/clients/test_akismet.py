"""PyPI's `akismet`, unmodified."""

import asyncio
import csv
from datetime import UTC, datetime

import akismet
import httpx
import pytest
from akismet import CheckResponse

from harness import DOUBTFUL, HONEST, SPAM, fetch

BLOG = "https://blog.example"
VISITOR = "192.0.2.1"
WRONG_KEY = "0123456789ab"


def point_at(sluicegate, request):
    """Readdresses a request that the client meant for Akismet."""
    url = httpx.URL(sluicegate.url)
    request.url = request.url.copy_with(scheme=url.scheme, host=url.host, port=url.port)
    request.headers["Host"] = url.netloc.decode()


@pytest.fixture
def key(sluicegate):
    return sluicegate.key("akismet")


@pytest.fixture
def http(sluicegate):
    hooks = {"request": [lambda request: point_at(sluicegate, request)]}
    with httpx.Client(event_hooks=hooks, trust_env=False, timeout=30) as client:
        yield client


@pytest.fixture
def client(key, http):
    return akismet.SyncClient.validated_client(akismet.Config(key, BLOG), http)


def test_only_a_key_of_the_akismet_role_verifies(sluicegate, client, key, http):
    assert client.verify_key(key, BLOG)
    assert not client.verify_key(WRONG_KEY, BLOG)
    assert not client.verify_key(sluicegate.admin_key, BLOG)

    wrong_client = akismet.SyncClient(akismet.Config(WRONG_KEY, BLOG), http)
    with pytest.raises(akismet.APIKeyError):
        wrong_client.comment_check(VISITOR, comment_content=HONEST)


@pytest.mark.parametrize(
    ("text", "answer", "status"),
    [
        (f"{HONEST} Très clair.", CheckResponse.HAM, "approved"),
        (DOUBTFUL, CheckResponse.SPAM, "flagged"),
        (SPAM, CheckResponse.DISCARD, "blocked"),
    ],
)
def test_a_check_is_answered_and_queued(sluicegate, client, text, answer, status):
    assert client.comment_check(VISITOR, comment_content=text) == answer
    assert [(item["content"], item["status"]) for item in sluicegate.items()] == [(text, status)]


def test_the_documented_test_values_work_and_store_nothing(sluicegate, client):
    answer = client.comment_check(VISITOR, comment_author="akismet-guaranteed-spam")
    assert answer == CheckResponse.SPAM

    answer = client.comment_check(VISITOR, comment_content=SPAM, user_role="administrator")
    assert answer == CheckResponse.HAM

    answer = client.comment_check(VISITOR, comment_content=SPAM, is_test=True)
    assert answer == CheckResponse.DISCARD

    assert sluicegate.items() == []


def test_feedback_labels_the_checked_item_once(sluicegate, client):
    client.comment_check(VISITOR, comment_content=DOUBTFUL)

    for send, label in [
        (client.submit_spam, "spam"),
        (client.submit_spam, "spam"),
        (client.submit_ham, "ham"),
    ]:
        assert send(VISITOR, comment_content=DOUBTFUL)
        [item] = sluicegate.items()
        assert item["label"] == label

    audit = sluicegate.items(f"/v1/submissions/{item['id']}/audit")
    actions = [entry["action"] for entry in audit]
    assert actions.count("spam") == 1
    assert actions.count("approve") == 1


def test_a_rate_limited_honest_comment_is_stored_and_not_called_spam(sluicegate, client):
    topics = [
        "valve timing",
        "oil pressure",
        "gear ratio",
        "brake balance",
        "fuel mixture",
        "wheel alignment",
    ]
    answers = [
        client.comment_check(VISITOR, comment_content=f"I think the {topic} is wrong.")
        for topic in topics
    ]

    assert answers == [CheckResponse.HAM] * 6
    assert len(sluicegate.items()) == 6


def test_usage_is_counted(client):
    client.comment_check(VISITOR, comment_content=HONEST)

    assert client.usage_limit() == {
        "limit": "none",
        "usage": 1,
        "percentage": "0.00",
        "throttled": False,
    }


def test_key_sites_works_once_the_key_is_added(client, key, http):
    client.comment_check(VISITOR, comment_content=HONEST)

    # This client sends no key with this one call.
    with pytest.raises(akismet.APIKeyError):
        client.key_sites()

    http.auth = (key, "")
    sites_by_month = client.key_sites()
    [site] = sites_by_month[f"{datetime.now(UTC):%Y-%m}"]
    assert site["api_calls"] == 1
    assert site["ham"] == 1
    assert site["spam"] == 0

    _title, *table = client.key_sites(result_format="csv").splitlines()
    [row] = csv.DictReader(table)
    assert row["Total API Calls"] == "1"


def test_the_asynchronous_client_works(sluicegate, key):
    async def redirect(request):
        point_at(sluicegate, request)

    async def check():
        hooks = {"request": [redirect]}
        async with httpx.AsyncClient(event_hooks=hooks, trust_env=False, timeout=30) as http:
            client = await akismet.AsyncClient.validated_client(akismet.Config(key, BLOG), http)
            return await client.comment_check(VISITOR, comment_content=SPAM)

    assert asyncio.run(check()) == CheckResponse.DISCARD


def test_the_key_may_be_the_first_label_of_the_host(sluicegate, key):
    headers = {"Host": f"{key}.spam.example"}
    form = {"comment_content": HONEST}

    reply = fetch(f"{sluicegate.url}/1.1/comment-check", form=form, headers=headers)
    assert reply.text == "false"
