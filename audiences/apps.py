from django.apps import AppConfig


class AudiencesConfig(AppConfig):
    name = "audiences"

    def ready(self) -> None:
        from audiences.history import note_change
        from audiences.signals import ratings_changed

        ratings_changed.connect(note_change)
