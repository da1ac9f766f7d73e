import datetime
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
    ]

    operations = [
        migrations.CreateModel(
            name='Season',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=200, unique=True)),
                ('first_monday', models.DateField(verbose_name='first Monday')),
                ('weeks', models.PositiveIntegerField(default=52)),
                ('currency', models.CharField(default='USD', max_length=3)),
                ('note', models.CharField(blank=True, max_length=300)),
                ('risk', models.JSONField(blank=True, default=dict)),
            ],
            options={
                'ordering': ['-id'],
            },
        ),
        migrations.CreateModel(
            name='Demographic',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=200)),
                ('season', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='demographics', to='inventory.season')),
            ],
            options={
                'ordering': ['id'],
            },
        ),
        migrations.CreateModel(
            name='Show',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=200)),
                ('daypart', models.CharField(choices=[('morning', 'Morning'), ('daytime', 'Daytime'), ('early_fringe', 'Early fringe'), ('access', 'Prime access'), ('prime', 'Prime time'), ('late', 'Late night'), ('overnight', 'Overnight'), ('weekend', 'Weekend'), ('sports', 'Sports')], default='prime', max_length=20)),
                ('start_time', models.TimeField(default=datetime.time(20, 0))),
                ('days', models.JSONField(default=list)),
                ('weeks', models.JSONField(default=list)),
                ('breaks_per_airing', models.PositiveIntegerField(default=4)),
                ('break_seconds', models.PositiveIntegerField(default=120)),
                ('price', models.FloatField(default=0)),
                ('premium', models.FloatField(default=0)),
                ('season', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='shows', to='inventory.season')),
            ],
            options={
                'ordering': ['id'],
            },
        ),
        migrations.CreateModel(
            name='AudienceEstimate',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('week', models.PositiveIntegerField(null=True)),
                ('mean', models.FloatField()),
                ('sd', models.FloatField()),
                ('demographic', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='estimates', to='inventory.demographic')),
                ('show', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='estimates', to='inventory.show')),
            ],
        ),
        migrations.CreateModel(
            name='AppliedForecast',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('made_at', models.DateTimeField(null=True)),
                ('figures', models.JSONField(default=dict)),
                ('average', models.JSONField(null=True)),
                ('replaced', models.JSONField(null=True)),
                ('demographic', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='applied_forecasts', to='inventory.demographic')),
                ('show', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='applied_forecasts', to='inventory.show')),
            ],
        ),
        migrations.CreateModel(
            name='Airing',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('week', models.PositiveIntegerField()),
                ('day', models.PositiveSmallIntegerField()),
                ('show', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='airings', to='inventory.show')),
            ],
        ),
        migrations.CreateModel(
            name='WeekRate',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('week', models.PositiveIntegerField()),
                ('price', models.FloatField(null=True)),
                ('premium', models.FloatField(null=True)),
                ('show', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='week_rates', to='inventory.show')),
            ],
        ),
        migrations.CreateModel(
            name='Break',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('number', models.PositiveIntegerField()),
                ('seconds', models.PositiveIntegerField()),
                ('audience', models.JSONField(default=dict)),
                ('price', models.FloatField(default=0)),
                ('premium', models.FloatField(default=0)),
                ('aired', models.BooleanField(default=False)),
                ('overrides', models.JSONField(default=dict)),
                ('airing', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='breaks', to='inventory.airing')),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('airing', 'number'), name='one_break_per_number')],
            },
        ),
        migrations.CreateModel(
            name='Quarter',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('number', models.PositiveSmallIntegerField()),
                ('first_day', models.DateField()),
                ('last_day', models.DateField()),
                ('season', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='dated_quarters', to='inventory.season')),
            ],
            options={
                'ordering': ['number'],
                'constraints': [models.UniqueConstraint(fields=('season', 'number'), name='one_quarter_per_number')],
            },
        ),
        migrations.AddConstraint(
            model_name='demographic',
            constraint=models.UniqueConstraint(fields=('season', 'name'), name='one_demographic_per_name'),
        ),
        migrations.AddConstraint(
            model_name='show',
            constraint=models.UniqueConstraint(fields=('season', 'name'), name='one_show_per_name'),
        ),
        migrations.AddConstraint(
            model_name='audienceestimate',
            constraint=models.UniqueConstraint(fields=('show', 'demographic', 'week'), name='one_estimate_per_week'),
        ),
        migrations.AddConstraint(
            model_name='audienceestimate',
            constraint=models.UniqueConstraint(condition=models.Q(('week', None)), fields=('show', 'demographic'), name='one_estimate_per_show'),
        ),
        migrations.AddConstraint(
            model_name='appliedforecast',
            constraint=models.UniqueConstraint(fields=('show', 'demographic'), name='one_applied_forecast_per_show'),
        ),
        migrations.AddConstraint(
            model_name='airing',
            constraint=models.UniqueConstraint(fields=('show', 'week', 'day'), name='one_airing_per_day'),
        ),
        migrations.AddConstraint(
            model_name='weekrate',
            constraint=models.UniqueConstraint(fields=('show', 'week'), name='one_rate_per_week'),
        ),
    ]
