import shutil

import pytest

from tests.production.installations import Production
from tests.production.services import clamd_program, postgres_programs
from tests.support.prerequisites import require


@pytest.fixture(scope="module")
def built_production(tmp_path_factory):
    require(postgres_programs(), "PostgreSQL's server is not installed")
    require(shutil.which("redis-server"), "redis-server is not on PATH")
    require(shutil.which("weed"), "SeaweedFS's weed is not on PATH")
    require(clamd_program(), "clamd is not installed")
    with Production(tmp_path_factory.mktemp("production")) as installation:
        yield installation.build(scanning=True)


@pytest.fixture
def production(built_production):
    """With every part running, whatever the test before did to it."""
    return built_production.start()
