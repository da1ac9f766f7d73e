"""The form for the legal text."""

from django import forms

from core.fields import LongTextField

LONGEST_LEGAL_TERMS = 20_000


class LegalTermsForm(forms.Form):
    text = LongTextField(
        label="Legal terms",
        help_text="Plain text. Leave an empty line between paragraphs.",
        required=False,
        longest=LONGEST_LEGAL_TERMS,
        rows=16,
    )
