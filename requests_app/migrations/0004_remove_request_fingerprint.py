from django.db import migrations, models


def drop_indexes(apps, schema_editor):
    """With an index on the column, SQLite would rebuild the table, and give out a deleted request's id again."""
    connection = schema_editor.connection
    with connection.cursor() as cursor:
        found = connection.introspection.get_constraints(cursor, "requests_app_request")
    for name, constraint in found.items():
        if constraint["index"] and constraint["columns"] == ["fingerprint"]:
            schema_editor.execute(f"DROP INDEX {schema_editor.quote_name(name)}")


class Migration(migrations.Migration):
    dependencies = [("requests_app", "0003_decimal_budget")]

    operations = [
        migrations.SeparateDatabaseAndState(
            database_operations=[migrations.RunPython(drop_indexes)],
            state_operations=[
                migrations.AlterField("request", "fingerprint", models.CharField(blank=True, default="", max_length=64))
            ],
        ),
        migrations.RemoveField("request", "fingerprint"),
    ]
