"""The real settings with less patience, so that a death is noticed in seconds."""

import os

from planning.runs import timing
from salesplan_site.settings import *  # noqa: F403
from salesplan_site.settings import CELERY_BROKER_TRANSPORT_OPTIONS

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]

if not os.environ.get("REAL_TIMING"):
    timing.HEARTBEAT_SECONDS, timing.DEAD_AFTER_SECONDS, timing.ROUND_SECONDS = 0.5, 6.0, 0.5

if os.environ.get("REDELIVER"):
    # A task is normally acknowledged as it starts. Left open, the broker really does hand it out again.
    CELERY_TASK_ACKS_LATE = True
    CELERY_BROKER_TRANSPORT_OPTIONS["visibility_timeout"] = 1
