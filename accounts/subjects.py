"""What audit entries are about, as it stands now. The models are in higher apps, so they go by their labels."""

from typing import Any

from django.apps import apps
from django.db.models import BigIntegerField, Case, OuterRef, Q, QuerySet, Subquery, TextField, When
from django.db.models.functions import Coalesce
from django.urls import reverse

from accounts.access import permission_for
from accounts.models import AuditEntry, User
from core.search import search
from spelling.names import matcher

REQUEST = "requests_app.request"
# A subject's page, and the field that its address takes.
PAGES = {
    REQUEST: ("requests_app:detail", "pk"),
    "accounts.user": ("accounts:edit_user", "pk"),
    "inventory.season": ("season_home", "pk"),
    "inventory.show": ("inventory:show", "pk"),
    "planning.plan": ("planning:plan", "pk"),
    "planning.run": ("planning:run", "pk"),
    "planning.seasonrates": ("planning:rates", "season_id"),
    "offers.legalterms": ("offers:legal_terms", None),
    "requests_app.client": ("requests_app:names", None),
}


def _rows(label: str) -> QuerySet[Any]:
    return apps.get_model(label)._default_manager.order_by()


def _present(label: str, field: str) -> When:
    return When(subject_type=label, then=Subquery(_rows(label).filter(pk=OuterRef("subject_id")).values(field)))


def with_subjects(entries: QuerySet[AuditEntry]) -> QuerySet[AuditEntry]:
    """In the same query: `page_key`, which is None if the subject is gone, and a request's `code` and `currency`."""
    keys = (_present(label, field or "pk") for label, (_, field) in PAGES.items())
    return entries.annotate(
        page_key=Case(*keys, output_field=BigIntegerField()),
        # An import may give a request another code just after it is first saved.
        code=Coalesce(Case(_present(REQUEST, "code")), "subject_code", output_field=TextField()),
        currency=Case(_present(REQUEST, "season__currency"), output_field=TextField()),
    )


def naming(word: str) -> Q:
    """Entries `with_subjects` by or about a person, or about a request, whose name today has this word."""
    people = search(User.objects.all(), word, "username", "first_name", "last_name").values("pk")
    clients = search(_rows("requests_app.client"), word, "name").values("pk")
    products = filter(matcher(word), _rows(REQUEST).values_list("product", flat=True).distinct())
    requests = _rows(REQUEST).filter(Q(client__in=clients) | Q(product__in=list(products))).values("pk")
    return (
        Q(user__in=people)
        | Q(subject_type="accounts.user", subject_id__in=people)
        | Q(subject_type=REQUEST, subject_id__in=requests)
        | Q(code__iexact=word)
    )


def subject_url(entry: AuditEntry, user: User) -> str | None:
    """Of an entry `with_subjects`. None if the subject is gone, has no page, or has one that the user may not open."""
    if (key := getattr(entry, "page_key", None)) is None:
        return None
    route, field = PAGES[entry.subject_type]
    url = reverse(route, args=[key] if field else [])
    return url if user.can(permission_for(url)) else None
