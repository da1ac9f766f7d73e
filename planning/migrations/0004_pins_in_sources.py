import gzip
import json

from django.db import migrations
from django.db.models import Count, Sum


def note_pins(apps, schema_editor):
    """A stored case does not know its pins' ids. Where it has as many as the season, they are taken to be the same."""
    cases, pins = apps.get_model("planning", "FrozenCase").objects, apps.get_model("planning", "Pin").objects
    for case in cases.iterator(chunk_size=1):
        loose = pins.filter(request__season=case.season_id, booking=None).values_list("request__code")
        now = {code: (count, ids) for code, count, ids in loose.annotate(Count("pk"), Sum("pk"))}
        case.sources["pins"] = {}
        for request in json.loads(gzip.decompress(case.compressed_file))["requests"]:
            code, (count, ids) = request["id"], now.get(request["id"], (0, 0))
            if then := count if code in case.sources["bookings"] else len(request.get("pinned", ())):
                case.sources["pins"][code] = f"{then} {ids if then == count else 0}"
        case.save(update_fields=["sources"])


class Migration(migrations.Migration):
    dependencies = [("planning", "0003_move_to_offers_and_delivery")]

    operations = [migrations.RunPython(note_pins, migrations.RunPython.noop)]
