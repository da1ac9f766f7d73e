"""The actions on a request. Each runs in a transaction, and raises a Refusal to refuse."""

import copy
import re
from dataclasses import replace
from typing import Any

from django.db import transaction
from django.utils import timezone

from accounts.audit import record
from accounts.models import User
from core.errors import Refusal
from core.stale import require_unchanged
from inventory.locking import lock_season
from inventory.models import Season
from requests_app.errors import InvalidTerms, StaleEditError
from requests_app.models import Agency, Category, Client, Request, RequestVersion
from requests_app.names import find_or_new, stored_name
from requests_app.signals import version_added
from requests_app.terms import RequestTerms
from requests_app.typed import TypedRequest
from requests_app.validation import find_faults
from requests_app.versions import in_words, new_version

Action = RequestVersion.Action
LOGGED_AS: dict[str, str] = {Action.OPTION: "option_exercised", Action.RETURNED: "sent_back"}


@transaction.atomic
def save_request(typed: TypedRequest, *, user: User | None, submit: bool, owner: User | None = None) -> Request:
    """Raises InvalidTerms, or StaleEditError if someone has saved the request since it was read.

    Without `owner`, a stored request keeps its salesperson, and a new one is the user's.
    """
    stored, terms = typed.stored, typed.terms
    complete = submit or bool(stored and stored.version)
    if faults := typed.faults or find_faults(terms, typed.season, stored=stored, complete=complete, user=user):
        raise InvalidTerms(faults)
    if stored:
        request = copy.copy(stored)
        lock_request(request)
    else:
        request = Request(season=typed.season, code=_next_code(typed.season), owner=user)
    newly_submitted = submit and request.status != Request.Status.SUBMITTED
    if stored and not newly_submitted and owner in (None, stored.owner) and terms == stored.terms:
        return request
    request.owner = owner or request.owner
    if newly_submitted:
        request.status = Request.Status.SUBMITTED
    store(request, terms, Action.SUBMITTED if newly_submitted else Action.CHANGED, user)
    return request


@transaction.atomic
def withdraw_request(request: Request, *, user: User | None, seen: str | None = None) -> None:
    """Leave it out of later runs. It can be submitted again."""
    lock_request(request, seen)
    if request.status not in (Request.Status.SUBMITTED, Request.Status.RETURNED):
        raise Refusal("Only a submitted request can be withdrawn.")
    request.status = Request.Status.WITHDRAWN
    store(request, request.terms, Action.WITHDRAWN, user)


@transaction.atomic
def return_request(request: Request, comment: str, *, user: User | None) -> None:
    """Send it back to its salesperson, who can change it and submit it again."""
    lock_request(request)
    if request.status != Request.Status.SUBMITTED:
        raise Refusal("Only a submitted request can be sent back.")
    if not comment.strip():
        raise Refusal("Say why it is sent back.")
    request.status = Request.Status.RETURNED
    store(request, request.terms, Action.RETURNED, user, comment.strip())


@transaction.atomic
def copy_request(request: Request, *, user: User) -> Request:
    """A new draft of the user's with the same terms, and its options not yet exercised."""
    terms = request.terms
    options = tuple(replace(option, exercised_percent=None, exercised_on=None) for option in terms.options)
    draft = Request(season=request.season, code=_next_code(request.season), owner=user)
    store(draft, replace(terms, requested_on=timezone.localdate(), options=options), Action.CHANGED, user)
    draft.conflicts.set(request.conflicts.all())
    return draft


@transaction.atomic
def delete_draft(request: Request, *, user: User, seen: str | None = None) -> None:
    lock_request(request, seen)
    if request.version:
        raise Refusal("A request that was once submitted is kept. Withdraw it instead.")
    record(user, "request.draft_deleted", request)
    request.delete()


def lock_request(request: Request, seen: str | None = None) -> None:
    """Take its season's lock. Refuses if the request was saved since it was read, or since it was `seen`."""
    lock_season(request.season_id)
    if not Request.objects.filter(pk=request.pk, revision=request.revision).exists():
        raise StaleEditError("Someone else has just changed this request. Look at it again, then retry.")
    if seen is not None:
        require_unchanged(seen, in_words(request))


def store(request: Request, terms: RequestTerms, action: str, user: User | None, comment: str = "") -> None:
    """Write these terms to a locked or new request, with a version unless it is a draft."""
    is_draft = request.status == Request.Status.DRAFT
    request.set_columns(terms)
    request.client, *competitors = map(stored_name, find_or_new(Client, [terms.client, *terms.competitors]))
    request.agency = stored_name(Agency(name=terms.agency)) if terms.agency else None
    request.category = stored_name(Category(name=terms.category)) if terms.category else None
    request.demographic = request.season.demographics.filter(name=terms.demographic).first()
    request.revision += 1
    request.version += not is_draft
    request.updated_by = user
    request.save()
    request.competitors.set(competitors)
    request.options.exclude(quarter__in=[option.quarter for option in terms.options]).delete()
    for option in terms.options:
        values = dict(vars(option))
        if option.exercised_percent is not None and not option.exercised_on:  # from a version of format 1
            del values["exercised_on"]
        request.options.update_or_create(quarter=option.quarter, defaults=values)
    request.refresh_from_db()  # drops options that were prefetched
    if is_draft:
        record(user, "request.draft_saved", request)
    else:
        new_version(request, terms, action, user, request.season.shows.all(), comment).save()
        facts: dict[str, Any] = (
            {"comment": comment} if comment else {"budget": request.budget, "target": request.target}
        )
        record(user, f"request.{LOGGED_AS.get(action, action)}", request, version=request.version, **facts)
        version_added.send(Request, request=request)


def _next_code(season: Season) -> str:
    lock_season(season.pk)  # two new requests must not get one code
    matches = (re.fullmatch(r"R([0-9]{1,9})", code) for code in season.requests.values_list("code", flat=True))
    return f"R{max((int(match[1]) for match in matches if match), default=0) + 1}"
