import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


def relabel_audit_entries(apps, schema_editor):
    entries = apps.get_model("accounts", "AuditEntry").objects
    entries.filter(subject_type="planning.legalterms").update(subject_type="offers.legalterms")


class Migration(migrations.Migration):
    """Takes over tables that the planning app made."""

    dependencies = [
        ('accounts', '0002_attempts_and_search'),
        ('planning', '0003_move_to_offers_and_delivery'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    state_operations = [
        migrations.CreateModel(
            name='LegalTerms',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('text', models.TextField(blank=True)),
                ('written_at', models.DateTimeField(auto_now_add=True)),
                ('written_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'ordering': ('-pk',),
            },
        ),
    ]

    operations = [
        migrations.SeparateDatabaseAndState(state_operations=state_operations),
        migrations.RunPython(relabel_audit_entries, migrations.RunPython.noop),
    ]
