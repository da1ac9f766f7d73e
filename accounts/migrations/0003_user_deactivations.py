from django.db import migrations, models


def end_sessions_of_inactive_users(apps, schema_editor):
    apps.get_model("accounts", "User").objects.filter(is_active=False).update(deactivations=1)


class Migration(migrations.Migration):
    dependencies = [("accounts", "0002_attempts_and_search")]

    operations = [
        migrations.AddField("user", "deactivations", models.PositiveIntegerField(db_default=0, default=0)),
        migrations.RunPython(end_sessions_of_inactive_users, migrations.RunPython.noop),
    ]
