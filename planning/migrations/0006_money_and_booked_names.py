import django.db.models.deletion
from django.db import migrations, models

from core.money import MoneyField


class Migration(migrations.Migration):
    dependencies = [("planning", "0005_round_prices_and_name_json"), ("requests_app", "0002_request_fingerprint")]

    operations = [
        migrations.AlterField("booking", "price", MoneyField()),
        migrations.AlterField("pin", "price", MoneyField(default=0, db_default=0)),
        migrations.AlterField("displacedspot", "price", MoneyField()),
        migrations.RenameField("booking", "terms", "deal_terms"),
        migrations.AddField("booking", "product", models.TextField(blank=True)),
        migrations.AddField(
            "booking",
            "agency",
            models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="requests_app.agency"
            ),
        ),
    ]
