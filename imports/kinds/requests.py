"""Compares and saves a file of requests. Each row's terms are validated as the request form's are."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from accounts.models import User
from accounts.permissions import Permission
from core import formats
from engine.model.limits import MOST_REQUESTS
from imports.comparing.comparison import Comparison, Target
from imports.comparing.names import Names
from imports.kinds.request_fields import RowReader
from imports.kinds.requests_export import FOR_MANAGERS, own_requests, request_row
from requests_app.models import Request
from requests_app.services import save_request, withdraw_request
from requests_app.terms import DEFAULT_SERVICE_LEVEL
from requests_app.typed import TypedRequest, revise
from requests_app.versions import describe, snapshot
from sheets.cells import lines_of, name_key, text_of
from sheets.errors import quoted
from sheets.fields import RecordFault
from sheets.lists import split_names
from sheets.reading import Reading

Record = dict[str, Any]
Status = Request.Status


class RowRefusal(Exception):
    def __init__(self, faults: list[RecordFault]) -> None:
        self.faults = faults


@dataclass
class Entry:
    """One row, as it would be saved."""

    typed: TypedRequest
    status: str
    owner: User | None  # None if the row names nobody
    number: str  # that a new request is to keep
    conflicts: list[str] | None = None  # the numbers of those that it never airs with, if they change
    saved: Request | None = None


def compare_requests(reading: Reading, target: Target) -> Comparison:
    return RequestRows(reading, target).compare()


class RequestRows:
    def __init__(self, reading: Reading, target: Target) -> None:
        self.reading, self.target, self.season = reading, target, target.season
        self.comparison = Comparison(reading, self.save)
        self.reader, self.shows = RowReader(self.season), self.season.shows.in_bulk()
        self.stored = list(own_requests(target))
        self.numbers = {request.code for request in self.stored}
        self.entries: list[Entry] = []
        self.assumed: dict[str, None] = {}
        self.numbered: dict[str, Request] = {}  # by the file's numbers
        people = list(User.objects.all())
        self.people = Names(people, "a user")
        self.usernames = Names(people, "a user", label=lambda person: person.username)

    def records(self) -> list[tuple[int, Record]]:
        """With only the terms that the file has."""
        reading = self.reading
        present = {*reading.sources, *reading.understood} - set(
            () if self.target.can(Permission.MANAGE_REQUESTS) else FOR_MANAGERS
        )
        return [(row, {name: record[name] for name in present}) for row, record in reading.records()]

    def compare(self) -> Comparison:
        comparison, records = self.comparison, self.records()
        if len(records) > MOST_REQUESTS:
            row, record = records[MOST_REQUESTS]
            comparison.refuse(
                row,
                record["client"],
                RecordFault("client", f"is past the {MOST_REQUESTS:,} requests that a file may have"),
            )
            return comparison
        matches = self._match(records)
        self.numbers.update(record["number"] for _, record in records if record.get("number"))
        for done, (row, record) in enumerate(records):
            self.target.report("Checking the requests", 0.1 + 0.5 * done / len(records))
            try:
                self.compare_row(row, record, matches.get(row))
            except RowRefusal as refusal:
                for fault in refusal.faults:
                    comparison.refuse(row, record.get(fault.field), fault)
        comparison.notices += self.assumed
        return comparison

    def _match(self, records: list[tuple[int, Record]]) -> dict[int, Request]:
        """By number and client, or else by client and product. A number alone may be another season's."""
        by_code = {request.code: request for request in self.stored}
        matches = {}
        for row, record in records:
            request = by_code.get(record.get("number") or "")
            if request and name_key(request.client.name) == name_key(record["client"]):
                matches[row] = by_code.pop(request.code)
        by_name = defaultdict(list)
        for request in sorted(by_code.values(), key=lambda each: each.status == Status.WITHDRAWN):
            by_name[name_key(request.client.name), name_key(request.product)].append(request)
        for row, record in records:
            free = by_name[name_key(record["client"]), name_key(record.get("product") or "")]
            if row not in matches and free:
                matches[row] = free.pop(0)
        return matches

    def compare_row(self, row: int, record: Record, stored: Request | None) -> None:
        if stored:
            self.numbered[record.get("number") or stored.code] = stored
        exported = request_row(stored, self.shows) if stored else {}
        if stored and all(_reads_as(exported.get(name), value) for name, value in record.items()):
            self.comparison.counts["unchanged"] += 1
            return
        entry = self.entry(record, stored)
        changes = self.changes(entry) if stored else []
        listed = split_names(record.get("conflicts") or "")
        if "conflicts" in record and set(listed) != set(split_names(str(exported.get("conflicts") or ""))):
            entry.conflicts = listed
            changes.append(("Never with requests", str(exported.get("conflicts") or ""), "; ".join(listed)))
        self.comparison.counts["added" if not stored else "changed" if changes else "unchanged"] += 1
        for label, before, after in changes[:3] if stored else ():
            self.comparison.show_change(row, f"{stored}, {label.lower()}", before, after)
        if changes or not stored:
            self.entries.append(entry)

    def changes(self, entry: Entry) -> list[tuple[str, str, str]]:
        stored, terms = entry.typed.stored, entry.typed.terms
        assert stored
        old, new = (stored.terms, stored.status, stored.owner), (terms, entry.status, entry.owner or stored.owner)
        if old == new:
            return []
        before, after = (describe(snapshot(*state, self.shows.values()), stored) for state in (old, new))
        labels = [label for label in {**after, **before} if before.get(label) != after.get(label)]
        return [(label, before.get(label, ""), after.get(label, "")) for label in labels] or [("Terms", "", "restated")]

    def entry(self, record: Record, stored: Request | None) -> Entry:
        """Raises RowRefusal."""
        status = record.get("status") or (stored.status if stored else Status.SUBMITTED)
        if status == Status.RETURNED and not stored:
            status = Status.DRAFT
        changes, faults = self.reader.read(record, stored.terms if stored else None)
        if stored and stored.status != status and not _may_become(stored, status):
            faults.append(RecordFault("status", f"cannot follow {quoted(stored.get_status_display().lower())}"))
        if faults:
            raise RowRefusal(faults)
        typed = revise(self.season, changes, stored=stored, complete=status != Status.DRAFT, user=self.target.user)
        if typed.faults:
            raise RowRefusal([self.reader.in_column(fault) for fault in typed.faults])
        owner = self._salesperson(record.get("salesperson"))
        if strange := [each for each in split_names(record.get("conflicts") or "") if each not in self.numbers]:
            raise RowRefusal([RecordFault("conflicts", f"has {quoted(strange[0])}, which is no request's number")])
        if not stored:
            self._note_assumptions(record, typed)
        return Entry(typed, status, owner, record.get("number") or "")

    def _salesperson(self, name: str | None) -> User | None:
        if not name:
            return None
        owner = self.usernames.get(name) or self.people.get(name)
        if not self.target.can(Permission.MANAGE_REQUESTS) and owner != self.target.user:
            raise RowRefusal([RecordFault("salesperson", "is not you, and you can import only your own requests")])
        if not owner:
            raise RowRefusal([RecordFault("salesperson", "is not a user. Add one, or leave the cell blank")])
        return owner

    def _note_assumptions(self, record: Record, typed: TypedRequest) -> None:
        level = formats.percent(DEFAULT_SERVICE_LEVEL)
        assumptions = {
            "New requests without a status are submitted.": not record.get("status"),
            f"Requests without a service level get {level}.": typed.terms.target and not record.get("service_level"),
            "Requests without lengths get ads of 30 seconds.": not record.get("lengths"),
            "Requests without a number of ads get the suggested one.": typed.ads_were_suggested,
        }
        self.assumed |= {text: None for text, applies in assumptions.items() if applies}

    def save(self) -> None:
        user, taken = self.target.user, set(self.season.requests.values_list("code", flat=True))
        # Those with a number go first, so that no other is given theirs.
        for done, entry in enumerate(sorted(self.entries, key=lambda each: not each.number)):
            self.target.report("Saving the requests", 0.6 + 0.4 * done / len(self.entries))
            stored = entry.typed.stored
            was = stored.status if stored else Status.DRAFT
            withdraws = entry.status == Status.WITHDRAWN != was
            submit = entry.status == Status.SUBMITTED or (withdraws and was == Status.DRAFT)
            request = entry.saved = save_request(entry.typed, user=user, submit=submit, owner=entry.owner)
            self.numbered[entry.number] = request
            if not stored and self.target.can(Permission.MANAGE_REQUESTS) and entry.number[:200] not in {"", *taken}:
                request.code = entry.number[:200]
                request.save(update_fields=["code"])
            taken.add(request.code)
            if withdraws:
                withdraw_request(request, user=user)
        self._save_conflicts()

    def _save_conflicts(self) -> None:
        """A pair holds if either row lists it."""
        requests = {each.code: each for each in self.stored} | self.numbered
        changed = [(each.saved, each.conflicts) for each in self.entries if each.saved and each.conflicts is not None]
        for request, _ in changed:
            request.conflicts.clear()
        for request, numbers in changed:
            request.conflicts.add(*(other for each in numbers if (other := requests.get(each)) and other != request))


def _reads_as(exported: object, value: object) -> bool:
    """A stored name may hold invisible characters, which reading drops."""
    return exported == value or (isinstance(exported, str) and value in (text_of(exported), lines_of(exported)))


def _may_become(stored: Request, status: str) -> bool:
    return status == Status.SUBMITTED or (status == Status.WITHDRAWN and stored.status != Status.DRAFT)
