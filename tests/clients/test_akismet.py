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


def point_at(sluicegate, request):
    address = httpx.URL(sluicegate.url)
    request.url = request.url.copy_with(scheme=address.scheme, host=address.host, port=address.port)
    request.headers["Host"] = address.netloc.decode()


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
    assert not client.verify_key("0123456789ab", BLOG)
    assert not client.verify_key(sluicegate.admin_key, BLOG)
    with pytest.raises(akismet.APIKeyError):
        akismet.SyncClient(akismet.Config("0123456789ab", BLOG), http).comment_check(
            VISITOR, comment_content=HONEST
        )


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
    assert client.comment_check(VISITOR, comment_author="akismet-guaranteed-spam") == CheckResponse.SPAM
    assert client.comment_check(VISITOR, comment_content=SPAM, user_role="administrator") == CheckResponse.HAM
    assert client.comment_check(VISITOR, comment_content=SPAM, is_test=True) == CheckResponse.DISCARD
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
    actions = [entry["action"] for entry in sluicegate.items(f"/v1/submissions/{item['id']}/audit")]
    assert (actions.count("spam"), actions.count("approve")) == (1, 1)


def test_a_rate_limited_comment_is_called_spam_but_not_discarded(sluicegate, client):
    topics = [
        "valve timing",
        "oil pressure",
        "gear ratio",
        "brake balance",
        "fuel mixture",
        "wheel alignment",
    ]
    answers = [
        client.comment_check(VISITOR, comment_content=f"I think the {topic} is wrong.") for topic in topics
    ]
    assert answers == [CheckResponse.HAM] * 5 + [CheckResponse.SPAM]
    assert len(sluicegate.items()) == 5


def test_usage_is_counted(client):
    client.comment_check(VISITOR, comment_content=HONEST)
    assert client.usage_limit() == {"limit": "none", "usage": 1, "percentage": "0.00", "throttled": False}


def test_key_sites_works_once_the_key_is_added(client, key, http):
    client.comment_check(VISITOR, comment_content=HONEST)
    # This client sends no key with this one call.
    with pytest.raises(akismet.APIKeyError):
        client.key_sites()
    http.auth = (key, "")
    [site] = client.key_sites()[f"{datetime.now(UTC):%Y-%m}"]
    assert (site["api_calls"], site["ham"], site["spam"]) == (1, 1, 0)
    [row] = csv.DictReader(client.key_sites(result_format="csv").splitlines()[1:])
    assert row["Total API Calls"] == "1"


def test_the_asynchronous_client_works(sluicegate, key):
    async def redirect(request):
        point_at(sluicegate, request)

    async def check():
        async with httpx.AsyncClient(
            event_hooks={"request": [redirect]}, trust_env=False, timeout=30
        ) as http:
            client = await akismet.AsyncClient.validated_client(akismet.Config(key, BLOG), http)
            return await client.comment_check(VISITOR, comment_content=SPAM)

    assert asyncio.run(check()) == CheckResponse.DISCARD


def test_the_key_may_be_the_first_label_of_the_host(sluicegate, key):
    headers = {"Host": f"{key}.spam.example"}
    assert (
        fetch(f"{sluicegate.url}/1.1/comment-check", form={"comment_content": HONEST}, headers=headers).text
        == "false"
    )
