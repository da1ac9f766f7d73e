from importlib import import_module

from django.apps import AppConfig
from django.db.models.signals import post_save


class PlanningConfig(AppConfig):
    name = "planning"

    def ready(self) -> None:
        from planning.rates import start_rates

        post_save.connect(start_rates, sender="inventory.Season")
        import_module("planning.runs.receivers")
