from engine.support.wording import counted
from jobs.attempts import Attempt, Outcome
from jobs.kinds import job_kind
from planning.edits.versions import save_version
from planning.models import Plan


@job_kind("planning.save_edits")
def save_edits_job(attempt: Attempt, *, plan_id: int, seen: str | None) -> None:
    def finish(version: Plan) -> None:
        message = f"Saved {counted(len(version.edits), 'edit')} as {version}."
        attempt.finish(Outcome(message, version.get_absolute_url()))

    attempt.report("Checking and saving the plan", None)
    save_version(Plan.objects.get(pk=plan_id), user=attempt.user, seen=seen, on_saved=finish)
