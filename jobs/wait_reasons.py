"""Why a job is not making progress, in words for its page."""

from django.utils import timezone

from jobs import timing
from jobs.attempts import host_name
from jobs.folders import AttemptFolder
from jobs.models import Job, Worker
from jobs.wakeup import uses_workers

PROMPT_SECONDS = 3.0  # a runner with a free slot has taken a job by then


def lacks_workers() -> bool:
    return uses_workers() and not Worker.objects.alive().exists()


def wait_reason(job: Job) -> str:
    if job.state == Job.State.RUNNING:
        quiet = timing.DEAD_AFTER_SECONDS / 3
        if Job.objects.filter(pk=job.pk).silent_for(quiet).exists() and not AttemptFolder(job).was_written_within(
            quiet
        ):
            return f"The {host_name()} that has this has gone quiet. If it stays so, the work is taken up again."
    elif job.state == Job.State.QUEUED:
        if lacks_workers():
            return (
                "No worker is running. Nothing is lost, and this starts as soon as one is: "
                "ask whoever runs the server to start “salesplan worker”."
            )
        is_late = (timezone.now() - job.created_at).total_seconds() > PROMPT_SECONDS
        if is_late and Job.objects.filter(queue=job.queue).running().exists():
            return "Other work of this kind is ahead of it. It starts as soon as its turn comes."
    return ""
