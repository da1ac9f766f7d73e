from django.db import migrations, models
from django.db.models.functions import Round

TALLY = ("measured_ads", "delivered", "unmeasured_ads", "unmeasured", "coming_ads", "coming", "spread")
SPOT = ("show", "week", "day", "number", "seconds", "viewers", "value")


def convert(apps, _editor):
    totals, offers, settlements = (
        apps.get_model("delivery", name).objects for name in ("DeliveryTotal", "MakeGoodOffer", "Settlement")
    )
    # SQLite keeps the fractions of a cent when a column's type changes.
    settlements.update(**{name: Round(models.F(name), 2) for name in ("scatter_value", "cash_at_stake")})
    for rows in (totals, offers):
        for pk, figures in list(rows.values_list("pk", "figures")):
            rows.filter(pk=pk).update(figures={"version": 1} | dict(zip(TALLY, figures, strict=True)))
    for pk, spots in list(offers.values_list("pk", "spots")):
        columns = {name: [spot[at] for spot in spots] for at, name in enumerate(SPOT)}
        offers.filter(pk=pk).update(spots={"version": 1} | columns)


class Migration(migrations.Migration):
    dependencies = [("delivery", "0002_money_and_names")]

    # Only an empty database is ever migrated backwards, by a restore.
    operations = [migrations.RunPython(convert, migrations.RunPython.noop)]
