from django.db import migrations

from spelling.names import search_key


def fold_again(apps, schema_editor):
    """Searches also ignore the style of dashes and quotes, and strokes as in ø."""
    entries = apps.get_model("accounts", "AuditEntry").objects
    rows = entries.values_list("pk", "search_text").iterator()
    for pk, text in [(pk, text) for pk, text in rows if not text.isascii()]:
        entries.filter(pk=pk).update(search_text=search_key(text))


class Migration(migrations.Migration):
    dependencies = [("accounts", "0003_user_deactivations")]
    operations = [migrations.RunPython(fold_again, migrations.RunPython.noop)]
