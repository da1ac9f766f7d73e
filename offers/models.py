"""The legal text that proposals carry."""

from django.conf import settings
from django.db import models


class LegalTerms(models.Model):
    """One wording of the terms that proposals carry. The newest holds, and the others are its history."""

    text = models.TextField(blank=True)
    written_by = models.ForeignKey(settings.AUTH_USER_MODEL, null=True, on_delete=models.SET_NULL, related_name="+")
    written_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return f"Legal terms of {self.written_at:%Y-%m-%d}"
