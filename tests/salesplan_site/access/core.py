from django.utils.http import urlsafe_base64_encode

from jobs.models import Job
from tests.salesplan_site.access import ADMINS, EVERYONE, MANAGERS, OWNER, STAFF, Visit

ACCESS = {
    "login": EVERYONE,
    "logout": STAFF,
    "password_reset": EVERYONE,
    "password_reset_done": EVERYONE,
    "password_reset_confirm": EVERYONE,
    "health": EVERYONE,
    "pages_health": EVERYONE,
    "home": STAFF,
    "season_home": STAFF,
    "password_change": STAFF,
    "jobs:job": {"sales"},
    "jobs:cancel": {"sales"},
    "accounts:audit": MANAGERS,
    "accounts:users": ADMINS,
    "accounts:new_user": ADMINS,
    "accounts:edit_user": ADMINS,
    "accounts:unlock_user": ADMINS,
    "accounts:unlock_user_address": ADMINS,
    "accounts:user_reset_link": ADMINS,
    "inventory:grid": STAFF,
    "inventory:rate_card": STAFF,
    "inventory:show": STAFF,
    "inventory:show_week": STAFF,
    "inventory:new_season": MANAGERS,
    "inventory:edit_season": MANAGERS,
    "inventory:delete_season": MANAGERS,
    "inventory:quarters": MANAGERS,
    "inventory:new_show": MANAGERS,
    "inventory:edit_show": MANAGERS,
    "inventory:delete_show": MANAGERS,
    "inventory:clear_overrides": MANAGERS,
    "requests_app:list": STAFF,
    "requests_app:new": STAFF,
    "requests_app:check": OWNER,
    "requests_app:suggest": OWNER,
    "requests_app:detail": OWNER,
    "requests_app:version": OWNER,
    "requests_app:edit": OWNER,
    "requests_app:submit": OWNER,
    "requests_app:copy": OWNER,
    "requests_app:withdraw": OWNER,
    "requests_app:delete": OWNER,
    "requests_app:exercise": OWNER,
    "requests_app:names": MANAGERS,
    "planning:plans": STAFF,
    "planning:plan": STAFF,
    "planning:week": STAFF,
    "planning:unplaced": STAFF,
    "planning:plan_csv": STAFF,
    "planning:result": OWNER,
    "planning:result_csv": OWNER,
    "offers:quote": OWNER,
    "offers:prepare_quotes": STAFF,
    "planning:prune": MANAGERS,
    "offers:proposal": OWNER,
    "offers:proposal_workbook": OWNER,
    "planning:start_run": MANAGERS,
    "planning:run": MANAGERS,
    "planning:stop_run": MANAGERS,
    "planning:cancel_run": MANAGERS,
    "planning:release_pins": MANAGERS,
    "planning:rates": ADMINS,
    "planning:client_rates": ADMINS,
    "offers:legal_terms": ADMINS,
}
# Pages that more people may read than change.
POST_ACCESS = dict.fromkeys(["inventory:rate_card", "inventory:show", "inventory:show_week"], MANAGERS)


def ids(known):
    job = Job.objects.create(owner_id=known["user_id"], title="Importing", next_url="/")
    return {"job_id": job.pk, "uidb64": urlsafe_base64_encode(b"%d" % known["user_id"]), "token": "made-up"}


def variants(known):
    for name in ("plan", "week", "unplaced", "plan_csv", "result", "result_csv"):
        yield Visit(f"planning:{name}", known["what_if"], people=MANAGERS)
    for name in ("proposal", "proposal_workbook"):
        yield Visit(f"offers:{name}", known["what_if"], people=set())
    for name in ("detail", "edit", "submit", "copy", "delete"):
        yield Visit(f"requests_app:{name}", known["sent_back"])
        yield Visit(f"requests_app:{name}", known["draft"])
    for name in ("planning:result", "offers:proposal", "offers:proposal_workbook"):
        yield Visit(name, known["sent_back"])
    yield Visit("requests_app:detail", known["rivals"], people=STAFF - {"sales"})
    yield Visit("requests_app:version", {"number": 3})
    yield Visit("planning:run", known["what_if"])
    yield Visit("planning:week", query={"show": "News"})
    yield Visit("planning:plan", query={"order": "risk"})
    for name in ("requests_app:list", "planning:plan", "bookings:bookings", "delivery:delivery"):
        yield Visit(name, query={"q": "client"})
