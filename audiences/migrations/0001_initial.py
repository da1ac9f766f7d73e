import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('inventory', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='Backtest',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('made_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('first_month', models.PositiveSmallIntegerField()),
                ('history_version', models.PositiveIntegerField()),
                ('seasons', models.JSONField(default=list)),
            ],
        ),
        migrations.CreateModel(
            name='HistoryChange',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('at', models.DateTimeField(default=django.utils.timezone.now)),
            ],
        ),
        migrations.CreateModel(
            name='Forecast',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('made_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('risk', models.JSONField(default=dict)),
                ('years_replayed', models.PositiveIntegerField(default=0)),
                ('last_rating', models.DateField()),
                ('history_version', models.PositiveIntegerField()),
                ('fingerprints', models.JSONField(default=dict)),
                ('season', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='forecast', to='inventory.season')),
            ],
        ),
        migrations.CreateModel(
            name='RatingSeries',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('show', models.TextField()),
                ('demographic', models.TextField()),
                ('show_key', models.TextField()),
                ('demographic_key', models.TextField()),
            ],
            options={
                'verbose_name_plural': 'rating series',
                'constraints': [models.UniqueConstraint(fields=('show_key', 'demographic_key'), name='one_series_per_show')],
            },
        ),
        migrations.CreateModel(
            name='ShowMatch',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('listed_as', models.TextField(blank=True)),
                ('like', models.TextField(blank=True)),
                ('show', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='match', to='inventory.show')),
            ],
        ),
        migrations.CreateModel(
            name='Rating',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('date', models.DateField()),
                ('minute', models.SmallIntegerField(default=-1)),
                ('number', models.PositiveSmallIntegerField(default=0)),
                ('repeat', models.PositiveIntegerField(default=0)),
                ('viewers', models.FloatField()),
                ('series', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name='ratings', to='audiences.ratingseries')),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('series', 'date', 'minute', 'number', 'repeat'), name='one_rating_per_airing')],
            },
        ),
        migrations.CreateModel(
            name='ShowForecast',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('source', models.CharField(max_length=10)),
                ('lender', models.TextField(blank=True)),
                ('airings', models.PositiveIntegerField()),
                ('figures', models.JSONField()),
                ('average', models.JSONField()),
                ('demographic', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='forecasts', to='inventory.demographic')),
                ('forecast', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='rows', to='audiences.forecast')),
                ('show', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='forecasts', to='inventory.show')),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('show', 'demographic'), name='one_forecast_per_show')],
            },
        ),
    ]
