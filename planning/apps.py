from django.apps import AppConfig
from django.db.models.signals import post_save


class PlanningConfig(AppConfig):
    name = "planning"
    default_auto_field = "django.db.models.BigAutoField"

    def ready(self) -> None:
        from planning.rates import start_rates

        # A signal, because the inventory creates seasons and may not import this app.
        post_save.connect(start_rates, sender="inventory.Season")
