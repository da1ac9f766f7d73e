"""Measured audiences. They belong to the network, not to a season, and meet a season's shows by name."""

from datetime import time

from django.db import models

from forecasting.airings import NO_TIME, WHOLE_AIRING


class RatingSeries(models.Model):
    """One show's history in one demographic."""

    show = models.TextField()
    demographic = models.TextField()
    show_key = models.TextField()  # sheets.cells.name_key
    demographic_key = models.TextField()  # sheets.demographics.demographic_key

    class Meta:
        verbose_name_plural = "rating series"
        constraints = [models.UniqueConstraint(fields=["show_key", "demographic_key"], name="one_series_per_show")]

    def __str__(self) -> str:
        return f"{self.show}, {self.demographic}"


class Rating(models.Model):
    series = models.ForeignKey(RatingSeries, models.CASCADE, related_name="ratings", db_index=False)
    date = models.DateField()
    minute = models.SmallIntegerField(default=NO_TIME)  # when it started, after midnight
    number = models.PositiveSmallIntegerField(default=WHOLE_AIRING)  # of the break
    repeat = models.PositiveIntegerField(default=0)  # tells apart a day's airings that nothing else does
    viewers = models.FloatField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["series", "date", "minute", "number", "repeat"], name="one_rating_per_airing"
            )
        ]

    def __str__(self) -> str:
        return f"{self.series}, {self.date}"

    @property
    def start_time(self) -> time | None:
        return None if self.minute == NO_TIME else time(self.minute // 60 % 24, self.minute % 60)
