"""Schemathesis against the server's own OpenAPI document."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from harness import DOUBTFUL, HONEST, SPAM

CHECKS = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_schema_conformance",
]

# The server would call the URLs in generated settings, and a revoked key would turn the rest
# into 401s.
EXCLUDED = {"save_settings": ("put", "/v1/settings"), "revoke_key": ("delete", "/v1/keys/{id}")}

CONFIG = """
[phases.coverage]
unexpected-methods = []
"""


@pytest.fixture
def known_ids(sluicegate):
    """Fills the site, since generated ids find nothing and an empty list matches any schema."""
    for text in [SPAM, DOUBTFUL, HONEST, HONEST]:
        submission = {"content": text, "author": {"id": "author-1"}, "account": "team-1"}
        item = sluicegate.api("POST", "/v1/submissions", submission)

    path = f"/v1/submissions/{item['id']}"
    sluicegate.api("PATCH", path, {"content": f"{HONEST} The third helped too."})
    sluicegate.decide(item["id"], "approve")
    sluicegate.api("POST", f"{path}/reports", {"reason": "spam", "reporter": {"id": "reader-1"}})

    sluicegate.api("POST", "/v1/accounts/team-1/decisions", {"action": "flag"})
    sluicegate.api(
        "POST", "/v1/lists", {"list": "deny", "type": "phrase", "value": "miracle tonic"}
    )
    scan = sluicegate.api("POST", "/v1/scans", {})

    return {"submissions": item["id"], "accounts": "team-1", "scans": scan["id"]}


def assert_conforms(sluicegate, config, *options):
    paths = sluicegate.api("GET", "/openapi.json")["paths"]
    for operation, (method, path) in EXCLUDED.items():
        assert paths[path][method]["operationId"] == operation, "the exclusion no longer matches"

    settings = sluicegate.api("GET", "/v1/settings")
    (sluicegate.folder / "schemathesis.toml").write_text(config)

    exclusions = [f"--exclude-operation-id={operation}" for operation in EXCLUDED]
    command = [
        Path(sys.executable).with_name("schemathesis"),
        "run",
        f"{sluicegate.url}/openapi.json",
        f"--header=Authorization: Bearer {sluicegate.admin_key}",
        f"--checks={','.join(CHECKS)}",
        *exclusions,
        "--seed=1",
        "--max-redirects=0",
        "--no-shrink",
        "--no-color",
        "--suppress-health-check=all",
        *options,
    ]
    environment = os.environ | {"no_proxy": "127.0.0.1"}
    run = subprocess.run(
        command,
        cwd=sluicegate.folder,
        env=environment,
        capture_output=True,
        text=True,
        timeout=300,
    )
    print(run.stdout, run.stderr)

    assert run.returncode == 0
    assert sluicegate.api("GET", "/v1/settings") == settings


def test_stored_things_match_their_schemas(sluicegate, known_ids):
    config = CONFIG
    for name, known_id in known_ids.items():
        config += (
            "[[operations]]\n"
            f'include-path-regex = "^/v1/{name}/"\n'
            f'parameters = {{ "path.id" = "{known_id}" }}\n'
        )
    assert_conforms(
        sluicegate, config, "--include-method=GET", "--phases=fuzzing", "--max-examples=3"
    )


@pytest.mark.usefixtures("known_ids")
def test_generated_requests_get_documented_replies(sluicegate):
    assert_conforms(sluicegate, CONFIG, "--phases=coverage,fuzzing", "--max-examples=10")
