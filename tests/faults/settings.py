"""The real settings, with the changes that a fault test asks for through the environment."""

import os

from salesplan_site.settings import *  # noqa: F403
from salesplan_site.settings import CELERY_BROKER_TRANSPORT_OPTIONS, INSTALLED_APPS

INSTALLED_APPS += ["tests.faults.apps.FaultsConfig"]
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]

if os.environ.get("REDELIVER"):
    # A task is normally acknowledged as it starts. Left open, the broker really does hand it out again.
    CELERY_TASK_ACKS_LATE = True
    CELERY_BROKER_TRANSPORT_OPTIONS["visibility_timeout"] = 1
