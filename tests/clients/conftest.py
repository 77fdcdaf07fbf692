"""Gives each test a Sluicegate server of its own."""

import pytest

from harness import Sluicegate


@pytest.fixture
def sluicegate(tmp_path):
    server = Sluicegate(tmp_path)
    yield server
    server.kill()
