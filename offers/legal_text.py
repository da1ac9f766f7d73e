"""The legal text that every proposal carries."""

from django.db import transaction

from accounts import audit
from accounts.models import User
from offers.models import LegalTerms

STARTING_TEXT = """\
This proposal is an offer of airtime, subject to availability until both parties confirm it in writing.

Audience figures are estimates. Where an audience is guaranteed and the campaign falls short of it, the network \
will make up the difference with further spots or settle it in cash.

Prices exclude taxes. Options may be exercised in writing, up to the percentages and until the dates stated."""


def current_legal_terms() -> str:
    terms = LegalTerms.objects.first()
    return terms.text if terms else STARTING_TEXT


def terms_are_the_sample() -> bool:
    """Whether no admin has yet saved any, even unchanged."""
    return not LegalTerms.objects.exists()


@transaction.atomic
def set_legal_terms(text: str, user: User | None) -> None:
    text = "\n".join(text.strip().splitlines())
    if text != current_legal_terms() or terms_are_the_sample():
        audit.record(user, "legal_terms.changed", LegalTerms.objects.create(text=text, written_by=user))
