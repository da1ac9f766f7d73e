"""Tells a form that was sent twice, by a double click or after a lost answer, from one that says something new."""

import hashlib
import json

from django.http import QueryDict

from accounts.models import User
from requests_app.forms import RequestForm
from requests_app.models import Request

# Save and then Submit is still one request, and the CSRF token differs from page to page.
_NOT_TYPED = ("action", "csrfmiddlewaretoken")


def fingerprint(posted: QueryDict, season_id: int, user: User) -> str:
    """Equal for two posts of one opened form that say the same. Its "opening" field sets two blank forms apart."""
    fields = sorted((name, values) for name, values in posted.lists() if name not in _NOT_TYPED)
    return hashlib.sha256(json.dumps([season_id, user.pk, fields]).encode()).hexdigest()


def repeats_last_save(posted: QueryDict, stored: Request, user: User) -> bool:
    """Whether a form says just what the same person last saved."""
    if stored.updated_by_id != user.pk:
        return False
    # Read as that save read it, whichever button is pressed now: submitting fills in a blank number of ads.
    form = RequestForm(posted, season=stored.season, instance=stored, complete=bool(stored.version), user=user)
    return form.is_valid() and form.typed().terms == stored.terms
