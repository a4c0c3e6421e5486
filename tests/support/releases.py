"""What each release stored and offered: a folder of ../shared/released."""

import json

import pytest

from tests.support.prerequisites import SHARED, require

SECRET_KEY = "a-made-up-key-for-released-sample-data-and-for-nothing-else"
RELEASES = sorted(path.name for path in SHARED.glob("released/*") if path.is_dir())


@pytest.fixture(scope="session", params=RELEASES or ["none"])
def release(request, shared):
    require(RELEASES, "../shared/released is empty")
    return shared / "released" / request.param


def read_json(release, name):
    return json.loads((release / name).read_text())
