from django.apps import AppConfig


class AudiencesConfig(AppConfig):
    name = "audiences"

    def ready(self) -> None:
        from audiences.history import note_change
        from audiences.matching import keep_ratings
        from audiences.signals import ratings_changed
        from inventory.signals import show_renamed

        ratings_changed.connect(note_change)
        show_renamed.connect(keep_ratings)
