"""For `runserver` and other WSGI servers. `salesplan serve` does without it."""

import os

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "salesplan_site.settings")

application = get_wsgi_application()

from jobs.runner import Runner  # noqa: E402 (the models can be imported only now)

Runner.for_server().start()
