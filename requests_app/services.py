"""What people do with a request."""

import copy
import re
from typing import Any

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from accounts.audit import record
from accounts.models import User
from inventory.models import Season
from requests_app.errors import RepeatedPostError, RequestError, StaleEditError
from requests_app.models import Option, Request, RequestVersion
from requests_app.names import stored_name
from requests_app.signals import version_added
from requests_app.typed import TypedRequest
from requests_app.versions import new_version, snapshot

Action = RequestVersion.Action
LOGGED_AS: dict[str, str] = {Action.OPTION: "option_exercised", Action.RETURNED: "sent_back"}


@transaction.atomic
def save_request(typed: TypedRequest, *, user: User | None, submit: bool) -> Request:
    """Save what a valid form gave. Raises StaleEditError if someone has saved the request since it was read."""
    request = typed.request
    if request.pk is None:
        request.code = _next_code(request.season)
        # The season is now locked, so the second of two clicks waits here for the first.
        if request.fingerprint and Request.objects.filter(fingerprint=request.fingerprint).exists():
            raise RepeatedPostError("This request is saved already.")
        request.owner = request.owner or user
        before = None
    else:
        claim(request)
        before = snapshot(TypedRequest.stored(Request.objects.with_names().get(pk=request.pk)))
    newly_submitted = submit and request.status != Request.Status.SUBMITTED
    if newly_submitted:
        request.status = Request.Status.SUBMITTED
    if snapshot(typed) == before:
        return request

    request.client = stored_name(request.client)
    request.agency = stored_name(request.agency) if request.agency else None
    request.category = stored_name(request.category) if request.category else None
    store(typed, Action.SUBMITTED if newly_submitted else Action.CHANGED, user)
    return request


@transaction.atomic
def withdraw_request(request: Request, *, user: User | None) -> None:
    """Leave it out of later runs. It can be submitted again."""
    claim(request)
    if request.status not in (Request.Status.SUBMITTED, Request.Status.RETURNED):
        raise RequestError("Only a submitted request can be withdrawn.")
    request.status = Request.Status.WITHDRAWN
    store(TypedRequest.stored(request), Action.WITHDRAWN, user)


@transaction.atomic
def return_request(request: Request, comment: str, *, user: User | None) -> None:
    """Send it back to its salesperson, who can change it and submit it again."""
    claim(request)
    if request.status != Request.Status.SUBMITTED:
        raise RequestError("Only a submitted request can be sent back.")
    if not comment.strip():
        raise RequestError("Say why it is sent back.")
    request.status = Request.Status.RETURNED
    store(TypedRequest.stored(request), Action.RETURNED, user, comment.strip())


@transaction.atomic
def copy_request(request: Request, *, user: User) -> Request:
    """A new draft of the user's with the same terms, and its options not yet exercised."""
    source = TypedRequest.stored(request)
    draft = copy.copy(request)
    draft.pk, draft._state.adding = None, True
    draft.status, draft.version, draft.revision = Request.Status.DRAFT, 0, 0
    draft.owner, draft.requested_on, draft.fingerprint = user, timezone.localdate(), ""
    rights = ("quarter", "cut_percent", "expand_percent", "deadline")
    options = [Option(**{name: getattr(option, name) for name in rights}) for option in source.options]
    save_request(TypedRequest(draft, source.competitors, options), user=user, submit=False)
    draft.conflicts.set(request.conflicts.all())
    return draft


@transaction.atomic
def delete_draft(request: Request, *, user: User) -> None:
    claim(request)
    if request.version:
        raise RequestError("A request that was once submitted is kept. Withdraw it instead.")
    record(user, "request.draft_deleted", request)
    request.delete()


def claim(request: Request) -> None:
    """Lock the row until the transaction ends, unless someone has saved it since it was read."""
    unchanged = Request.objects.filter(pk=request.pk, revision=request.revision)
    if not unchanged.update(revision=F("revision")):
        raise StaleEditError("Someone else has just changed this request. Look at it again, then retry.")


def store(typed: TypedRequest, action: str, user: User | None, comment: str = "") -> None:
    """Write a claimed or new request, with a version unless it is a draft."""
    request = typed.request
    is_draft = request.status == Request.Status.DRAFT
    request.revision += 1
    request.version += not is_draft
    request.updated_by = user
    request.save()
    request.competitors.set([stored_name(client) for client in typed.competitors])
    request.options.exclude(pk__in=[option.pk for option in typed.options if option.pk]).delete()
    for option in typed.options:
        option.request = request
        option.save()
    if is_draft:
        record(user, "request.draft_saved", request)
    else:
        new_version(typed, action, user, request.season.shows.all(), comment).save()
        facts: dict[str, Any] = (
            {"comment": comment} if comment else {"budget": request.budget, "target": request.target}
        )
        record(user, f"request.{LOGGED_AS.get(action, action)}", request, version=request.version, **facts)
        version_added.send(Request, request=request)


def _next_code(season: Season) -> str:
    Season.objects.select_for_update(no_key=True).get(pk=season.pk)  # two new requests must not get one code
    matches = (re.fullmatch(r"R([0-9]{1,9})", code) for code in season.requests.values_list("code", flat=True))
    return f"R{max((int(match[1]) for match in matches if match), default=0) + 1}"
