from decimal import Decimal

from django.db import migrations

import core.money

EXACT_UP_TO = 10**13  # SQLite keeps 15 digits


def to_cents(apps, schema_editor):
    """A budget that is not whole cents keeps its float too, so that its request's case stays the same."""
    requests = apps.get_model("requests_app", "Request").objects.using(schema_editor.connection.alias)
    priced = list(requests.exclude(unrounded_budget=None).only("unrounded_budget"))
    for request in priced:
        request.budget = core.money.to_cents(request.unrounded_budget)
        if request.budget == Decimal(repr(request.unrounded_budget)) and request.budget <= EXACT_UP_TO:
            request.unrounded_budget = None
    requests.bulk_update(priced, ["budget", "unrounded_budget"], batch_size=200)


class Migration(migrations.Migration):
    dependencies = [("requests_app", "0002_request_fingerprint")]

    operations = [
        migrations.RenameField("request", "budget", "unrounded_budget"),
        migrations.AddField("request", "budget", core.money.MoneyField(decimal_places=2, max_digits=24, null=True)),
        migrations.RunPython(to_cents),
    ]
