"""The real settings, with the changes that the fault tests need."""

from salesplan_site.settings import *  # noqa: F403
from salesplan_site.settings import INSTALLED_APPS

INSTALLED_APPS += ["tests.faults.apps.FaultsConfig"]
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
