"""For `runserver` and other WSGI servers. `salesplan serve` does without it."""

import os

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "salesplan_site.settings")

application = get_wsgi_application()

from planning.runs.watch import start_watch  # noqa: E402 (the models can be imported only now)

start_watch()
