"""Why a run is not getting on, in words for its page."""

from planning.models import Run, Worker
from planning.runs import timing
from planning.runs.attempts import carrier
from planning.runs.dispatch import broker_answers, has_queue


def lacks_workers() -> bool:
    return has_queue() and not Worker.objects.alive().exists()


def hold_up(run: Run) -> str:
    if run.state == Run.State.RUNNING:
        if Run.objects.filter(pk=run.pk).silent_for(timing.DEAD_AFTER_SECONDS / 3).exists():
            return f"The {carrier()} that has this run has gone quiet. If it stays so, the run is taken up again."
    elif run.state == Run.State.QUEUED and has_queue():
        if not broker_answers():
            return "Redis is not answering. The run is safe, and starts by itself once Redis is back."
        workers = Worker.objects.alive().count()
        if not workers:
            return "No worker is running. The run is safe, and starts as soon as one is: ask whoever runs the server."
        if Run.objects.running().count() >= workers:
            return "Every worker is busy. The run starts as soon as one is free."
    return ""
