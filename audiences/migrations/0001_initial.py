import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
    ]

    operations = [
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
    ]
