import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    """Takes over tables that the planning app made."""

    dependencies = [
        ('planning', '0003_move_to_offers_and_delivery'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    state_operations = [
        migrations.CreateModel(
            name='DeliveryTotal',
            fields=[
                ('booking', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, primary_key=True, related_name='+', serialize=False, to='planning.booking')),
                ('stamp', models.TextField()),
                ('figures', models.JSONField()),
            ],
        ),
        migrations.CreateModel(
            name='MakeGoodOffer',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('stamp', models.TextField()),
                ('market', models.TextField()),
                ('spots', models.JSONField()),
                ('value', models.FloatField()),
                ('restores', models.BooleanField()),
                ('gap', models.FloatField()),
                ('is_hopeless', models.BooleanField()),
                ('clashes', models.PositiveIntegerField()),
                ('figures', models.JSONField()),
                ('booking', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='planning.booking')),
            ],
        ),
        migrations.CreateModel(
            name='Settlement',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('choice', models.CharField(choices=[('make_goods', 'Make-goods'), ('cash', 'Cash penalty')], max_length=10)),
                ('spot_count', models.PositiveIntegerField()),
                ('scatter_value', models.FloatField()),
                ('cash_at_stake', models.FloatField()),
                ('chance', models.FloatField()),
                ('chance_with_make_goods', models.FloatField()),
                ('chosen_at', models.DateTimeField(auto_now_add=True)),
                ('booking', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='settlements', to='planning.booking')),
                ('chosen_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'ordering': ('-pk',),
            },
        ),
    ]

    operations = [migrations.SeparateDatabaseAndState(state_operations=state_operations)]
