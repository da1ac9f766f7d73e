from django.apps import AppConfig
from django.db.models.signals import post_save, pre_save


class BookingsConfig(AppConfig):
    name = "bookings"

    def ready(self) -> None:
        from bookings import displacement
        from inventory.signals import breaks_changed, breaks_removing
        from requests_app.signals import version_added

        # Signals, because the inventory and the requests may not import this app.
        pre_save.connect(displacement.on_season_saving, sender="inventory.Season")
        post_save.connect(displacement.on_show_saved, sender="inventory.Show")
        breaks_removing.connect(displacement.on_breaks_removing)
        breaks_changed.connect(displacement.on_breaks_changed)
        version_added.connect(displacement.on_version_added)
