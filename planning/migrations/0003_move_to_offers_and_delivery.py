from django.db import migrations

MOVED = {"LegalTerms": "offers", "DeliveryTotal": "delivery", "MakeGoodOffer": "delivery", "Settlement": "delivery"}


class Migration(migrations.Migration):
    """Renames the tables and keeps their rows. The first migrations of offers and delivery take them over."""

    dependencies = [("planning", "0002_recovery_and_pruning")]

    operations = [
        migrations.SeparateDatabaseAndState(
            database_operations=[migrations.AlterModelTable(name, f"{app}_{name.lower()}")],
            state_operations=[migrations.DeleteModel(name)],
        )
        for name, app in MOVED.items()
    ]
