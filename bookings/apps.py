from django.apps import AppConfig
from django.db.models.signals import post_save


class BookingsConfig(AppConfig):
    name = "bookings"

    def ready(self) -> None:
        from bookings import displacement
        from inventory.checks import season_checks, show_checks
        from inventory.signals import breaks_changed, breaks_removing
        from requests_app.signals import version_added

        # The inventory and the requests may not import this app.
        season_checks.register(displacement.check_season)
        show_checks.register(displacement.check_show)
        post_save.connect(displacement.on_show_saved, sender="inventory.Show")
        breaks_removing.connect(displacement.on_breaks_removing)
        breaks_changed.connect(displacement.on_breaks_changed)
        version_added.connect(displacement.on_version_added)
