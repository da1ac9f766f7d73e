import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

STATES = [("queued", "Waiting"), ("running", "Running"), ("done", "Finished"), ("failed", "Failed"), ("cancelled", "Cancelled")]


class Migration(migrations.Migration):
    """Earlier jobs get no kind. One that was still running is therefore failed, with a word to try again."""

    dependencies = [("jobs", "0001_initial")]

    operations = [
        migrations.CreateModel(
            name="Worker",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.TextField(unique=True)),
                ("seen_at", models.DateTimeField()),
            ],
        ),
        migrations.AddField("job", "kind", models.CharField(default="", max_length=50), preserve_default=False),
        migrations.AddField("job", "version", models.PositiveSmallIntegerField(default=1)),
        migrations.AddField("job", "arguments", models.JSONField(default=dict)),
        migrations.AddField("job", "queue", models.CharField(choices=[("short", "Short"), ("long", "Long"), ("runs", "Runs")], default="long", max_length=10)),
        migrations.AddField("job", "key", models.TextField(blank=True)),
        migrations.AddField("job", "timeout", models.FloatField(default=3600)),
        migrations.AddField("job", "result", models.JSONField(default=dict)),
        migrations.AddField("job", "attempt", models.PositiveIntegerField(default=0)),
        migrations.AddField("job", "failed_attempts", models.PositiveSmallIntegerField(default=0)),
        migrations.AddField("job", "interruptions", models.JSONField(default=list)),
        migrations.AddField("job", "started_at", models.DateTimeField(null=True)),
        migrations.AddField("job", "ended_at", models.DateTimeField(null=True)),
        migrations.AlterField("job", "heartbeat_at", models.DateTimeField(null=True)),
        migrations.AlterField("job", "next_url", models.TextField(blank=True)),
        migrations.AlterField("job", "state", models.CharField(choices=STATES, default="queued", max_length=10)),
        migrations.AlterField("job", "owner", models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to=settings.AUTH_USER_MODEL)),
        migrations.AddIndex("job", models.Index(fields=["state", "queue"], name="job_state_and_queue")),
        migrations.AddConstraint(
            "job",
            models.UniqueConstraint(
                condition=models.Q(state__in=("queued", "running")) & ~models.Q(key=""),
                fields=("key",),
                name="one_active_job_per_key",
            ),
        ),
    ]
