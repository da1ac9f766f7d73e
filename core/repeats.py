"""A form that creates something does so once, however often it is sent: by a double click, or after Back."""

import hashlib
import json
from datetime import timedelta
from functools import wraps
from typing import Any, cast

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponseBase, HttpResponseRedirect
from django.shortcuts import redirect, render
from django.utils import timezone

from core.models import Submission
from core.stale import View
from core.typed import ONCE, typed_fields

KEPT_FOR = timedelta(days=7)


def once(view: View) -> View:
    """For a view that redirects when it has saved. Its POST runs in one transaction."""

    @wraps(view)
    def answer(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if request.method != "POST":
            return view(request, *args, **kwargs)
        with transaction.atomic():
            if not request.POST.get(ONCE):
                return view(request, *args, **kwargs)
            key, content = _digest([request.user.pk, request.path, request.POST[ONCE]]), _digest(typed_fields(request))
            # The unique key makes a second post wait here until the first has ended.
            submission, is_first = Submission.objects.get_or_create(key=key, defaults={"content": content})
            if not is_first:
                return _repeated(request, submission, is_same=submission.content == content)
            response = view(request, *args, **kwargs)
            if isinstance(response, HttpResponseRedirect):
                Submission.objects.filter(key=key).update(location=response.url)
                Submission.objects.filter(created_at__lt=timezone.now() - KEPT_FOR).delete()
            else:
                submission.delete()
            return response

    return cast(View, answer)


def _repeated(request: HttpRequest, submission: Submission, *, is_same: bool) -> HttpResponseBase:
    if not is_same:
        return render(request, "sent_before.html", {"location": submission.location}, status=409)
    messages.info(request, "This form was sent twice, and saved once.")
    return redirect(submission.location)


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()
