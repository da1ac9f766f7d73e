from django.conf import settings
from django.db import models
from django.urls import reverse

from inventory.models import Season


class Upload(models.Model):
    """A file between its upload and its import. Only its owner sees it."""

    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    season = models.ForeignKey(Season, models.CASCADE, related_name="+")
    kind = models.CharField(max_length=20)  # a key of imports.catalogue.IMPORTERS
    file_name = models.TextField()
    created_at = models.DateTimeField(auto_now_add=True)
    choices = models.JSONField(default=dict)  # sheets.fields.Choices
    remove_missing = models.BooleanField(default=False)
    layout = models.CharField(max_length=64, blank=True)  # see RememberedLayout
    is_remembered = models.BooleanField(default=False)  # its choices began as an earlier file's
    preview = models.JSONField(null=True)  # imports.previews.describe; empty while the file is being read
    revision = models.PositiveIntegerField(default=0)  # so that only the preview that was seen is confirmed, once
    result = models.TextField(blank=True)  # what came of it, once it is imported

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.file_name

    def get_absolute_url(self) -> str:
        return reverse("imports:preview", args=[self.pk])


class UploadContent(models.Model):
    """In the database, so that every server has it, and apart, so that no page loads it."""

    upload = models.OneToOneField(Upload, models.CASCADE, primary_key=True, related_name="+")
    data = models.BinaryField()
    is_cells = models.BooleanField(default=False)  # a workbook is slow to open, so its cells are kept in its place

    def __str__(self) -> str:
        return str(self.upload)


class RememberedLayout(models.Model):
    """What someone corrected in a file, for the next one of its kind with the same headers."""

    layout = models.CharField(max_length=64, unique=True)  # a hash of the kind and the headers
    choices = models.JSONField()

    def __str__(self) -> str:
        return self.layout
