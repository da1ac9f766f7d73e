from django.db import models


class Submission(models.Model):
    """A form that has created something: see core.repeats. Backups leave these out."""

    key = models.CharField(max_length=64, primary_key=True)  # a digest of the user, the address and the form's token
    content = models.CharField(max_length=64)  # a digest of what was typed
    location = models.TextField()  # where it led
    created_at = models.DateTimeField(auto_now_add=True, db_index=True)

    def __str__(self) -> str:
        return f"Submission that led to {self.location}"
