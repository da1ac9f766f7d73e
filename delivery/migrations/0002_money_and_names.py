from django.db import migrations

from core.money import MoneyField


class Migration(migrations.Migration):
    dependencies = [("delivery", "0001_initial")]

    operations = [
        migrations.RenameField("deliverytotal", "stamp", "data_version"),
        migrations.RenameField("makegoodoffer", "stamp", "data_version"),
        migrations.RenameField("makegoodoffer", "market", "availability_version"),
        migrations.AlterField("settlement", "scatter_value", MoneyField()),
        migrations.AlterField("settlement", "cash_at_stake", MoneyField()),
    ]
