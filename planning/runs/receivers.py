"""Keeps a run and its job in step."""

from django.db.models.signals import post_delete
from django.dispatch import receiver

from jobs.models import Job, Queue, job_ended
from planning.models import Checkpoint, Run


@receiver(job_ended)
def delete_checkpoint(*, job: Job, **_: object) -> None:
    if job.queue == Queue.RUNS:
        Checkpoint.objects.filter(run__job=job).delete()


@receiver(post_delete, sender=Run)
def delete_job(*, instance: Run, **_: object) -> None:
    """Which also ends its search, as when the season is deleted."""
    Job.objects.filter(pk=instance.job_id).delete()
