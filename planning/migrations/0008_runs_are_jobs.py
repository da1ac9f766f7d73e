import django.db.models.deletion
from django.db import migrations, models

import planning.models.runs

READING = ("seconds", "cost", "bound", "unplaced_seconds")
# The run's fields that its job takes over, with their names there.
MOVED = {
    "state": "state",
    "failure": "message",
    "attempt": "attempt",
    "failed_tries": "failed_attempts",
    "setbacks": "interruptions",
    "started_at": "started_at",
    "heartbeat_at": "heartbeat_at",
    "ended_at": "ended_at",
}


def give_runs_jobs(apps, schema_editor):
    if schema_editor.connection.vendor == "postgresql":
        schema_editor.execute("SET CONSTRAINTS ALL IMMEDIATE")  # or the tables could not be altered afterwards
    Job, Run = apps.get_model("jobs", "Job"), apps.get_model("planning", "Run")
    for run in Run.objects.order_by("pk"):
        run.job = Job.objects.create(
            kind="planning.run",
            queue="runs",
            arguments={"run_id": run.pk},
            key="" if run.is_what_if else f"planning.run:{run.season_id}",
            timeout=2 * run.time_limit + 600,
            owner_id=run.started_by_id,
            title=f"Run {run.pk}",
            step=run.get_step_display(),
            created_at=run.created_at,
            **{there: getattr(run, here) for here, there in MOVED.items()},
        )
        run.progress = {"version": 1, "readings": [dict(zip(READING, row)) for row in run.progress]}
        run.save(update_fields=["job", "progress"])


def refuse_to_lose_states(apps, schema_editor):
    if apps.get_model("planning", "Run").objects.exists():
        raise migrations.exceptions.IrreversibleError("Stored runs cannot be migrated back. Restore a backup instead.")


def job_field(**options):
    return models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="jobs.job", **options)


class Migration(migrations.Migration):

    dependencies = [("jobs", "0002_one_life_cycle"), ("planning", "0007_copy_booked_names")]

    operations = [
        migrations.DeleteModel("Worker"),
        migrations.RemoveConstraint("run", "one_active_run_per_season"),
        migrations.AddField("run", "job", job_field(null=True)),
        migrations.AddField("run", "cores_used", models.FloatField(null=True)),
        migrations.RunPython(give_runs_jobs, refuse_to_lose_states),
        migrations.AlterField("run", "job", job_field()),
        migrations.AlterField("run", "progress", models.JSONField(default=planning.models.runs.progress_json)),
        *(migrations.RemoveField("run", name) for name in (*MOVED, "step")),
    ]
