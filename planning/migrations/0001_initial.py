import django.db.models.deletion
import django.db.models.functions.datetime
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('inventory', '0001_initial'),
        ('requests_app', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Plan',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('is_what_if', models.BooleanField(default=False)),
                ('first_monday', models.DateField()),
                ('week_count', models.PositiveIntegerField()),
                ('currency', models.CharField(max_length=10)),
                ('ending', models.CharField(max_length=20)),
                ('search_seconds', models.FloatField()),
                ('cost', models.FloatField()),
                ('bound', models.FloatField(null=True)),
                ('costs', models.JSONField()),
                ('placed_ads', models.PositiveIntegerField()),
                ('unplaced_ads', models.PositiveIntegerField()),
                ('unplaced_seconds', models.PositiveBigIntegerField()),
                ('least_unplaced_seconds', models.PositiveBigIntegerField()),
                ('sold_seconds', models.PositiveBigIntegerField()),
                ('capacity_seconds', models.PositiveBigIntegerField()),
                ('revenue', models.FloatField()),
                ('premium', models.FloatField()),
                ('scatter_seconds', models.PositiveBigIntegerField()),
                ('scatter_price', models.FloatField()),
                ('scatter_premium', models.FloatField()),
            ],
            options={
                'ordering': ('-pk',),
            },
        ),
        migrations.CreateModel(
            name='FrozenCase',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('compressed_file', models.BinaryField()),
                ('sources', models.JSONField()),
                ('season', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='inventory.season')),
            ],
        ),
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
        migrations.CreateModel(
            name='PlanSnapshot',
            fields=[
                ('plan', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, primary_key=True, related_name='+', serialize=False, to='planning.plan')),
                ('data', models.BinaryField()),
            ],
        ),
        migrations.AddField(
            model_name='plan',
            name='case',
            field=models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='plans', to='planning.frozencase'),
        ),
        migrations.AddField(
            model_name='plan',
            name='season',
            field=models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='plans', to='inventory.season'),
        ),
        migrations.CreateModel(
            name='Booking',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('request_version', models.PositiveIntegerField()),
                ('terms', models.JSONField()),
                ('price', models.FloatField()),
                ('guarantee', models.FloatField(null=True)),
                ('approved_at', models.DateTimeField(auto_now_add=True)),
                ('approved_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('request', models.OneToOneField(on_delete=django.db.models.deletion.RESTRICT, related_name='booking', to='requests_app.request')),
                ('plan', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='bookings', to='planning.plan')),
            ],
        ),
        migrations.CreateModel(
            name='PlannedBreak',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('show', models.TextField()),
                ('week', models.PositiveIntegerField()),
                ('day', models.PositiveSmallIntegerField()),
                ('number', models.PositiveIntegerField()),
                ('time', models.TimeField(null=True)),
                ('seconds', models.PositiveIntegerField()),
                ('sold_seconds', models.PositiveIntegerField()),
                ('plan', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name='breaks', to='planning.plan')),
            ],
        ),
        migrations.CreateModel(
            name='RequestResult',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('request_version', models.PositiveIntegerField()),
                ('key', models.TextField()),
                ('client_name', models.TextField()),
                ('product', models.TextField(blank=True)),
                ('demographic', models.TextField()),
                ('target', models.FloatField(null=True)),
                ('service_level', models.FloatField(null=True)),
                ('budget', models.FloatField(null=True)),
                ('week_basis', models.CharField(max_length=10)),
                ('open_weeks', models.JSONField()),
                ('expected_audience', models.FloatField()),
                ('safe_audience', models.FloatField()),
                ('chance', models.FloatField(null=True)),
                ('price', models.FloatField()),
                ('cpm', models.FloatField(null=True)),
                ('premium', models.FloatField()),
                ('cost', models.FloatField()),
                ('costs', models.JSONField()),
                ('placed_ads', models.PositiveIntegerField()),
                ('unplaced_ads', models.PositiveIntegerField()),
                ('weeks', models.JSONField()),
                ('shows', models.JSONField()),
                ('unplaced', models.JSONField()),
                ('plan', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='results', to='planning.plan')),
                ('request', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='results', to='requests_app.request')),
            ],
        ),
        migrations.CreateModel(
            name='PlannedSpot',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('seconds', models.PositiveIntegerField()),
                ('make_good', models.BooleanField(default=False)),
                ('audience', models.FloatField()),
                ('price', models.FloatField()),
                ('slot', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='spots', to='planning.plannedbreak')),
                ('result', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='spots', to='planning.requestresult')),
            ],
        ),
        migrations.CreateModel(
            name='Run',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('time_limit', models.FloatField()),
                ('seed', models.PositiveIntegerField(default=0)),
                ('state', models.CharField(choices=[('queued', 'Waiting'), ('running', 'Running'), ('done', 'Finished'), ('failed', 'Failed'), ('cancelled', 'Cancelled')], default='queued', max_length=12)),
                ('step', models.CharField(blank=True, choices=[('preparing', 'Looking for a first plan'), ('searching', 'Improving the plan'), ('saving', 'Checking and saving the plan')], max_length=12)),
                ('stop_requested', models.BooleanField(default=False)),
                ('progress', models.JSONField(default=list)),
                ('failure', models.TextField(blank=True)),
                ('created_at', models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                ('started_at', models.DateTimeField(null=True)),
                ('heartbeat_at', models.DateTimeField(null=True)),
                ('ended_at', models.DateTimeField(null=True)),
                ('case', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='runs', to='planning.frozencase')),
                ('season', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='runs', to='inventory.season')),
                ('started_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'ordering': ('-pk',),
            },
        ),
        migrations.AddField(
            model_name='plan',
            name='run',
            field=models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='plan', to='planning.run'),
        ),
        migrations.CreateModel(
            name='SeasonRates',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('audience_short', models.FloatField()),
                ('audience_over', models.FloatField()),
                ('week_short', models.FloatField()),
                ('week_over', models.FloatField()),
                ('show_short', models.FloatField()),
                ('show_over', models.FloatField()),
                ('budget_short', models.FloatField()),
                ('budget_over', models.FloatField()),
                ('premium', models.FloatField()),
                ('season', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='rates', to='inventory.season')),
            ],
        ),
        migrations.CreateModel(
            name='ClientRates',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('audience_short', models.FloatField(null=True)),
                ('audience_over', models.FloatField(null=True)),
                ('week_short', models.FloatField(null=True)),
                ('week_over', models.FloatField(null=True)),
                ('show_short', models.FloatField(null=True)),
                ('show_over', models.FloatField(null=True)),
                ('budget_short', models.FloatField(null=True)),
                ('budget_over', models.FloatField(null=True)),
                ('premium', models.FloatField(null=True)),
                ('client', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='rates', to='requests_app.client')),
                ('season', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='client_rates', to='inventory.season')),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('season', 'client'), name='one_set_of_rates_per_client')],
            },
        ),
        migrations.CreateModel(
            name='Pin',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('seconds', models.PositiveIntegerField()),
                ('make_good', models.BooleanField(default=False)),
                ('booking', models.ForeignKey(null=True, on_delete=django.db.models.deletion.CASCADE, related_name='spots', to='planning.booking')),
                ('request', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='pins', to='requests_app.request')),
                ('slot', models.ForeignKey(on_delete=django.db.models.deletion.RESTRICT, related_name='pins', to='inventory.break')),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('request', 'slot'), name='one_pin_per_request_and_break')],
            },
        ),
        migrations.AddIndex(
            model_name='plannedbreak',
            index=models.Index(fields=['plan', 'week'], name='planned_breaks_by_week'),
        ),
        migrations.AddConstraint(
            model_name='requestresult',
            constraint=models.UniqueConstraint(fields=('plan', 'request'), name='one_result_per_plan_and_request'),
        ),
        migrations.AddConstraint(
            model_name='run',
            constraint=models.UniqueConstraint(condition=models.Q(('state__in', ('queued', 'running'))), fields=('season',), name='one_active_run_per_season'),
        ),
    ]
