import django.core.serializers.json
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('inventory', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Agency',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=200, unique=True)),
            ],
            options={
                'verbose_name_plural': 'agencies',
                'ordering': ['name'],
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Category',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=200, unique=True)),
            ],
            options={
                'verbose_name_plural': 'categories',
                'ordering': ['name'],
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Client',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=200, unique=True)),
            ],
            options={
                'ordering': ['name'],
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Request',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('code', models.CharField(max_length=200)),
                ('status', models.CharField(choices=[('draft', 'Draft'), ('submitted', 'Submitted'), ('returned', 'Sent back'), ('withdrawn', 'Withdrawn')], default='draft', max_length=10)),
                ('version', models.PositiveIntegerField(default=0)),
                ('revision', models.PositiveIntegerField(default=0)),
                ('updated_at', models.DateTimeField(auto_now=True)),
                ('product', models.CharField(blank=True, max_length=200)),
                ('contact', models.CharField(blank=True, max_length=200)),
                ('phone', models.CharField(blank=True, max_length=50)),
                ('email', models.EmailField(blank=True, max_length=254)),
                ('requested_on', models.DateField(null=True)),
                ('comments', models.TextField(blank=True)),
                ('target', models.FloatField(null=True)),
                ('service_level', models.FloatField(null=True)),
                ('budget', models.FloatField(null=True)),
                ('no_guarantee', models.BooleanField(default=False)),
                ('ads', models.JSONField(default=dict)),
                ('length_percents', models.JSONField(default=dict)),
                ('penalties', models.JSONField(default=dict)),
                ('starts_on', models.DateField(null=True)),
                ('ends_on', models.DateField(null=True)),
                ('weeks', models.JSONField(null=True)),
                ('week_goals', models.JSONField(default=dict)),
                ('week_goal_unit', models.CharField(choices=[('percent', '%'), ('units', 'Ads')], default='percent', max_length=10)),
                ('week_basis', models.CharField(choices=[('ads', 'Ads'), ('audience', 'Audience'), ('spend', 'Spend')], default='ads', max_length=10)),
                ('blank_weeks_open', models.BooleanField(default=False)),
                ('show_goals', models.JSONField(default=dict)),
                ('show_goal_unit', models.CharField(choices=[('percent', '%'), ('units', 'Ads')], default='units', max_length=10)),
                ('barred_shows', models.JSONField(default=list)),
                ('dayparts', models.JSONField(default=list)),
                ('max_per_airing', models.PositiveIntegerField(null=True)),
                ('agency', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='requests', to='requests_app.agency')),
                ('category', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='requests', to='requests_app.category')),
                ('client', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='requests', to='requests_app.client')),
                ('competitors', models.ManyToManyField(related_name='named_by', to='requests_app.client')),
                ('conflicts', models.ManyToManyField(to='requests_app.request')),
                ('demographic', models.ForeignKey(null=True, on_delete=django.db.models.deletion.RESTRICT, related_name='requests', to='inventory.demographic')),
                ('owner', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='requests', to=settings.AUTH_USER_MODEL)),
                ('season', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='requests', to='inventory.season')),
                ('updated_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'ordering': ['id'],
            },
        ),
        migrations.CreateModel(
            name='Option',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('quarter', models.PositiveSmallIntegerField()),
                ('cut_percent', models.FloatField(null=True)),
                ('expand_percent', models.FloatField(null=True)),
                ('deadline', models.DateField()),
                ('exercised_percent', models.FloatField(null=True)),
                ('exercised_on', models.DateField(null=True)),
                ('request', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='options', to='requests_app.request')),
            ],
            options={
                'ordering': ['quarter'],
            },
        ),
        migrations.CreateModel(
            name='RequestVersion',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('number', models.PositiveIntegerField()),
                ('action', models.CharField(choices=[('submitted', 'Submitted'), ('loaded', 'Loaded from a case file'), ('changed', 'Changed'), ('option', 'Option exercised'), ('returned', 'Sent back'), ('declined', 'Change declined'), ('withdrawn', 'Withdrawn')], max_length=10)),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('terms', models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder)),
                ('comment', models.TextField(blank=True)),
                ('author', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('request', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='versions', to='requests_app.request')),
            ],
            options={
                'ordering': ['number'],
            },
        ),
        migrations.AddConstraint(
            model_name='request',
            constraint=models.UniqueConstraint(fields=('season', 'code'), name='one_request_per_code'),
        ),
        migrations.AddConstraint(
            model_name='request',
            constraint=models.CheckConstraint(condition=models.Q(('demographic', None), ('status', 'submitted'), _negated=True), name='submitted_has_demographic'),
        ),
        migrations.AddConstraint(
            model_name='option',
            constraint=models.UniqueConstraint(fields=('request', 'quarter'), name='one_option_per_quarter'),
        ),
        migrations.AddConstraint(
            model_name='requestversion',
            constraint=models.UniqueConstraint(fields=('request', 'number'), name='one_version_per_number'),
        ),
    ]
