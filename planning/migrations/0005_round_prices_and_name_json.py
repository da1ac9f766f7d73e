"""Rounds each booking's price to the cent, with parts that add up to it, and names what was stored by position."""

from collections import defaultdict

from django.db import migrations

from core.money import round_parts, to_cents

GOAL = ("wanted", "planned", "ads", "units", "cost")


def batched(keys, size):
    return (keys[at : at + size] for at in range(0, len(keys), size))


def round_prices(apps, _editor):
    Booking, Pin, DisplacedSpot = (apps.get_model("planning", name) for name in ("Booking", "Pin", "DisplacedSpot"))
    changed = defaultdict(list)
    for pk, price in list(Booking.objects.values_list("pk", "price")):
        parts = [
            (model, *row)
            for model, show in ((Pin, "slot__airing__show__name"), (DisplacedSpot, "show"))
            for row in model.objects.filter(booking=pk).order_by("pk").values_list("pk", "price", show)
        ]
        rounded = round_parts([part[2] for part in parts], [part[3] for part in parts], price) if parts else []
        for (model, key, old, *_), new in zip([(Booking, pk, price), *parts], [to_cents(price), *rounded], strict=True):
            if float(new) != old:
                changed[model, float(new)].append(key)
    for (model, price), keys in changed.items():
        for batch in batched(keys, 900):
            model.objects.filter(pk__in=batch).update(price=price)


def columns(names, rows):
    return {"version": 1} | {name: [row[at] for row in rows] for at, name in enumerate(names)}


def name_json(apps, _editor):
    results, cases = (apps.get_model("planning", name).objects for name in ("RequestResult", "FrozenCase"))
    for batch in batched(list(results.values_list("pk", flat=True)), 500):
        for pk, weeks, shows in list(results.filter(pk__in=batch).values_list("pk", "weeks", "shows")):
            results.filter(pk=pk).update(weeks=columns(("week", *GOAL), weeks), shows=columns(("show", *GOAL), shows))
    for pk, sources in list(cases.values_list("pk", "sources")):
        bookings = {code: {"id": key, "revision": revision} for code, (key, revision) in sources["bookings"].items()}
        cases.filter(pk=pk).update(sources=sources | {"version": 1, "bookings": bookings})


class Migration(migrations.Migration):
    dependencies = [("planning", "0004_pins_in_sources")]

    # Only an empty database is ever migrated backwards, by a restore.
    operations = [
        migrations.RunPython(round_prices, migrations.RunPython.noop),
        migrations.RunPython(name_json, migrations.RunPython.noop),
    ]
