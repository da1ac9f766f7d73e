from django.db import migrations

from sheets.cells import name_key
from sheets.demographics import demographic_key


def key_again(apps, schema_editor):
    """Where two series now spell one name, the other waits under a key of its own until a manager merges them.

    The key goes to the spelling that the newest season uses, so that its actual audiences stay as they are.
    """
    rows = apps.get_model("audiences", "RatingSeries").objects
    shows = apps.get_model("inventory", "Show").objects.order_by("season_id")
    newest = {(alias or name).casefold(): season for season, name, alias in shows.values_list("season", "name", "match__listed_as")}
    taken, changed = set(), {}
    for series in sorted(rows.all(), key=lambda each: (-newest.get(each.show.casefold(), 0), each.pk)):
        keys = name_key(series.show), demographic_key(series.demographic)
        if keys in taken:
            keys = f"{keys[0]}\t{series.pk}", keys[1]
        taken.add(keys)
        if keys != (series.show_key, series.demographic_key):
            changed[series.pk] = keys
    for pk in changed:  # out of each other's way first
        rows.filter(pk=pk).update(show_key=f"\t{pk}")
    for pk, (show, demographic) in changed.items():
        rows.filter(pk=pk).update(show_key=show, demographic_key=demographic)


class Migration(migrations.Migration):
    dependencies = [("audiences", "0001_initial"), ("inventory", "0001_initial")]
    operations = [migrations.RunPython(key_again, migrations.RunPython.noop)]
