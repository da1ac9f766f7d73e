from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("requests_app", "0003_decimal_budget")]

    operations = [migrations.RemoveField("request", "fingerprint")]
