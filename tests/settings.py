"""The real settings, in a throwaway data folder and with no broker."""

import atexit
import os
import shutil
import tempfile

_folder = tempfile.mkdtemp(prefix="salesplan-tests-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
os.environ["SALESPLAN_DATA_DIR"] = _folder
os.environ.setdefault("SECRET_KEY", "only-for-tests")
os.environ.pop("REDIS_URL", None)
os.environ.pop("SALESPLAN_MAIL_URL", None)

from salesplan_site.settings import *  # noqa: E402, F403
from salesplan_site.settings import DATABASES  # noqa: E402

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]

if "sqlite" in DATABASES["default"]["ENGINE"]:
    # A file, not memory, so that the live server and a run's thread each get a connection of their own.
    DATABASES["default"]["TEST"] = {"NAME": os.path.join(_folder, "test.sqlite3")}
    DATABASES["default"]["OPTIONS"]["init_command"] += "PRAGMA synchronous=OFF;"
else:
    DATABASES["default"]["CONN_MAX_AGE"] = 0
