from importlib import import_module

from django.apps import AppConfig
from django.db.models.signals import post_save, pre_save


class PlanningConfig(AppConfig):
    name = "planning"
    default_auto_field = "django.db.models.BigAutoField"

    def ready(self) -> None:
        from inventory.signals import breaks_changed, breaks_removing
        from planning.booking import displacement
        from planning.rates import start_rates
        from requests_app.signals import version_added

        # Signals, because the inventory and the requests may not import this app.
        post_save.connect(start_rates, sender="inventory.Season")
        pre_save.connect(displacement.on_season_saving, sender="inventory.Season")
        post_save.connect(displacement.on_show_saved, sender="inventory.Show")
        breaks_removing.connect(displacement.on_breaks_removing)
        breaks_changed.connect(displacement.on_breaks_changed)
        version_added.connect(displacement.on_version_added)
        import_module("planning.delivery.receivers")
