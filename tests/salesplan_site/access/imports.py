from accounts.models import User
from imports.catalogue import IMPORTERS
from imports.uploads import start_preview, store_upload
from imports.views import CONTENT_TYPES
from inventory.models import Season
from sheets.fields import Choices
from tests.imports.files import export
from tests.salesplan_site.access import MANAGERS, STAFF, Visit

ACCESS = {
    "imports:start": STAFF,
    "imports:upload": STAFF,
    "imports:export": STAFF,
    "imports:template": STAFF,
    "imports:client_workbook": STAFF,
    "imports:preview": {"sales"},
    "imports:discard": {"sales"},
}
POST_ACCESS = {}
KINDS = dict.fromkeys(["schedule", "rates", "audiences", "ratings"], MANAGERS) | {"requests": STAFF, "client": STAFF}


def ids(known):
    season, owner = Season.objects.get(pk=known["season_id"]), User.objects.get(pk=known["user_id"])
    upload = store_upload(season, "requests", "ours.csv", export("requests", season, user=owner), user=owner)
    start_preview(upload, Choices())
    return {"upload_id": upload.pk, "kind": "requests", "file_type": "csv"}


def variants(known):
    for kind, importer in IMPORTERS.items():
        people = KINDS[kind]  # a new kind needs an entry too
        yield Visit("imports:upload", {"kind": kind}, people=people)
        for name in ("imports:export", "imports:template"):
            for file_type in CONTENT_TYPES:
                yield Visit(name, {"kind": kind, "file_type": file_type}, people=people if importer.is_table else set())
