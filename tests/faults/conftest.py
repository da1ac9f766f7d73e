import shutil
import subprocess
import sys

import pytest

from tests.faults.install import Install
from tests.support import ROOT, bare_env

SETTINGS = {"DJANGO_SETTINGS_MODULE": "tests.faults.settings", "SECRET_KEY": "only-for-tests"}


def _seed(env):
    subprocess.run([sys.executable, "-m", "tests.faults.seed"], env=env | SETTINGS, cwd=ROOT, check=True)


@pytest.fixture(scope="session")
def seeded_url(postgres, tmp_path_factory):
    url = postgres.new_database()
    _seed(bare_env(tmp_path_factory.mktemp("data")) | {"DATABASE_URL": url})
    return url


@pytest.fixture(scope="session")
def seeded_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("seeded")
    _seed(bare_env(folder))
    return folder


@pytest.fixture
def department(local_env, postgres, seeded_url, broker, tmp_path):
    """On PostgreSQL and Redis. Nothing of it runs until `open` is called."""
    services = {"DATABASE_URL": postgres.new_database(like=seeded_url), "REDIS_URL": broker.url}
    with Install(local_env | SETTINGS | services, tmp_path) as install:
        yield install


@pytest.fixture
def embedded(local_env, seeded_folder, tmp_path):
    """On SQLite, with no worker."""
    shutil.copytree(seeded_folder, local_env["SALESPLAN_DATA_DIR"])
    with Install(local_env | SETTINGS, tmp_path) as install:
        yield install


@pytest.fixture(params=["department", "embedded"])
def either(request):
    return request.getfixturevalue(request.param)
