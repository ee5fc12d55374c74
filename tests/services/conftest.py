import time

import pytest

from support.mock_services import services  # noqa: F401
from yarkocpp.services import cache


@pytest.fixture
def days_pass(monkeypatch):
    """Moves the cache's calendar on."""

    class Calendar:
        shift = 0.0

        def time(self):
            return time.time() + self.shift

        def __call__(self, days):
            self.shift += days * 86_400

    calendar = Calendar()
    monkeypatch.setattr(cache, "time", calendar)
    return calendar
