import time
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import connection

from core import formats
from core.errors import Refusal
from engine.plan_file import write_plan
from engine.support.wording import counted
from inventory.arguments import season_named
from inventory.models import Season
from jobs import timing
from jobs.attempts import DATABASE_FAULTS, requeue_dead_jobs
from jobs.runner import Runner, execute_here
from jobs.wait_reasons import wait_reason
from jobs.wakeup import uses_workers
from planning.management.arguments import check_writable
from planning.models import Plan, Run
from planning.plans.access import latest_plan
from planning.plans.reading import to_engine_plan
from planning.runs import lifecycle
from planning.templatetags.plan_figures import gap


class Command(BaseCommand):
    help = "Plan a season, as the button does. Without REDIS_URL there is no worker, so this command does the work."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("season", metavar="SEASON", help="the season's name")
        parser.add_argument("--time-limit", type=float, metavar="S", help="in seconds (default: to suit its size)")
        parser.add_argument("--seed", type=int, default=0, metavar="N")
        parser.add_argument("--replan", action="store_true", help="start from the latest plan, and move few spots")
        parser.add_argument("--move-cost", type=float, metavar="C", help="what a move must save, with --replan")
        parser.add_argument("--wait", action="store_true", help="wait for the run to end, and fail if it does")
        parser.add_argument("--out", type=Path, metavar="PLAN", help="write the plan file here; implies --wait")

    def handle(self, *args: Any, **options: Any) -> None:
        season = season_named(options["season"])
        if options["out"]:
            check_writable(options["out"])
        if options["replan"] and latest_plan(season) is None:
            raise CommandError(f"“{season}” has no plan to start from. Run it without --replan first.")
        if options["move_cost"] is not None and not options["replan"]:
            raise CommandError("--move-cost needs --replan.")
        chosen = {name: options[name] for name in ("time_limit", "seed", "move_cost")}
        if not uses_workers():
            self._finish_abandoned_run(season)
        start = latest_plan(season) if options["replan"] else None
        begin = lifecycle.start_run if uses_workers() else lifecycle.create_run
        try:
            run = begin(season, user=None, start=start, **chosen)
        except Refusal as error:
            raise CommandError(error) from None
        self._say(f"{run} of “{season}”, with a time limit of {formats.duration(run.time_limit)}.")
        if options["wait"] or options["out"] or not uses_workers():
            self._wait_for(run)
        elif reason := wait_reason(run.job):
            self._say(reason)
        self._report(run, options["out"])

    def _finish_abandoned_run(self, season: Season) -> None:
        """With no server to take it up, it would block every later night's run."""
        requeue_dead_jobs()
        if abandoned := season.runs.real().filter(job__state=Run.State.QUEUED).first():
            self._say(f"{abandoned} was cut short, and is finished first.")
            self._wait_for(abandoned)

    def _wait_for(self, run: Run) -> None:
        runner, told = Runner({}), set()
        try:
            while True:
                if not uses_workers():
                    execute_here(run.job)
                runner.make_round()
                try:
                    run.job.refresh_from_db()
                    news = [*run.job.interruptions, wait_reason(run.job)]
                except DATABASE_FAULTS:
                    connection.close()
                    news = ["The database is not answering. Still waiting."]
                for sentence in news:
                    if sentence and sentence not in told:
                        told.add(sentence)
                        self._say(sentence)
                if not run.is_active:
                    return
                time.sleep(timing.POLL_SECONDS)
        except KeyboardInterrupt:
            is_active = Run.objects.filter(pk=run.pk).active().exists()
            outcome = "carries on without this command" if is_active else "was interrupted"
            raise CommandError(f"{run} {outcome}.", returncode=130) from None

    def _say(self, sentence: str) -> None:
        self.stdout.write(sentence)
        self.stdout.flush()

    def _report(self, run: Run, out: Path | None) -> None:
        run.refresh_from_db()
        if run.state == Run.State.FAILED:
            raise CommandError(f"{run} failed. {run.failure}")
        if run.state == Run.State.CANCELLED:
            raise CommandError(f"{run} was cancelled.")
        if run.state == Run.State.DONE:
            if out:
                write_plan(to_engine_plan(run.plan), out)
            self.stdout.write(_summary(run.plan))
            if run.cpu_warning:
                self._say(run.cpu_warning)


def _summary(plan: Plan) -> str:
    proof = "" if plan.gap is None else f", at most {gap(plan.gap)} from the best possible"
    left_out = f", {plan.unplaced_ads:,} left out" if plan.unplaced_ads else ""
    moved = f" {counted(plan.moved, 'spot')} of {plan.parent} moved." if plan.parent else ""
    return f"{plan}: penalty {plan.cost:,.2f}{proof}. {counted(plan.placed_ads, 'ad')} placed{left_out}.{moved}"
