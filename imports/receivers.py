from datetime import timedelta

from django.db.models.functions import Now
from django.dispatch import receiver

from imports.models import Upload
from jobs.models import pruning

KEPT_FOR = timedelta(days=1)


@receiver(pruning)
def discard_old_uploads(**_: object) -> None:
    if (old := Upload.objects.filter(created_at__lt=Now() - KEPT_FOR)).exists():  # a delete takes SQLite's write lock
        old.delete()
