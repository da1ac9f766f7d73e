from django.conf import settings
from django.db import models
from django.db.models.functions import Now
from django.urls import reverse


class Job(models.Model):
    class State(models.TextChoices):
        RUNNING = "running", "Running"
        DONE = "done", "Finished"
        FAILED = "failed", "Failed"

    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    title = models.TextField()  # such as "Importing ratings.csv"
    state = models.CharField(max_length=10, choices=State, default=State.RUNNING)
    step = models.TextField(blank=True)
    share = models.FloatField(null=True)  # how much is done, from 0 to 1
    message = models.TextField(blank=True)  # what came of it, or why it failed
    next_url = models.TextField()  # where its page leads when it has ended
    created_at = models.DateTimeField(db_default=Now())
    heartbeat_at = models.DateTimeField(db_default=Now())

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("jobs:job", args=[self.pk])
