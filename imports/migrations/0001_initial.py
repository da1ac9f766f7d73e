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
            name='RememberedLayout',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('layout', models.CharField(max_length=64, unique=True)),
                ('choices', models.JSONField()),
            ],
        ),
        migrations.CreateModel(
            name='Upload',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('kind', models.CharField(max_length=20)),
                ('file_name', models.TextField()),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('choices', models.JSONField(default=dict)),
                ('remove_missing', models.BooleanField(default=False)),
                ('layout', models.CharField(blank=True, max_length=64)),
                ('is_remembered', models.BooleanField(default=False)),
                ('preview', models.JSONField(null=True)),
                ('revision', models.PositiveIntegerField(default=0)),
                ('result', models.TextField(blank=True)),
                ('owner', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('season', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='inventory.season')),
            ],
            options={
                'ordering': ['-pk'],
            },
        ),
        migrations.CreateModel(
            name='UploadContent',
            fields=[
                ('upload', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, primary_key=True, related_name='+', serialize=False, to='imports.upload')),
                ('data', models.BinaryField()),
                ('is_cells', models.BooleanField(default=False)),
            ],
        ),
    ]
