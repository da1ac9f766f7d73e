from imports.models import Upload
from tests.site.access import STAFF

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


def ids(known):
    """Which kinds are for managers only is tested in tests/imports."""
    upload = Upload.objects.create(
        owner_id=known["user_id"], season_id=known["season_id"], kind="requests", file_name="requests.csv"
    )
    return {"upload_id": upload.pk, "kind": "requests", "file_type": "csv"}
