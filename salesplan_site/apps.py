from importlib import import_module

from django.apps import AppConfig


class SiteConfig(AppConfig):
    name = "salesplan_site"

    def ready(self) -> None:
        # Loaded here and not with the package, so that `salesplan solve` does without Celery.
        import_module("salesplan_site.celery")
