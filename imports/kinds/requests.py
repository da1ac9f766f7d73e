"""Requests. Each row goes through the request form, so a file can say nothing that the form would refuse."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from accounts.models import User
from accounts.permissions import Permission
from engine.limits import MOST_REQUESTS
from imports.comparing.comparison import Comparison, Target
from imports.comparing.names import Names
from imports.kinds.request_fields import FieldReader, column_of, option_terms, penalty_rates
from imports.kinds.requests_export import FOR_MANAGERS, own_requests, request_row
from requests_app.form_data import DEFAULT_SERVICE_LEVEL
from requests_app.forms import RequestForm
from requests_app.models import Request
from requests_app.posted import filled_form
from requests_app.services import save_request, withdraw_request
from requests_app.typed import TypedRequest
from requests_app.versions import describe, snapshot
from sheets.cells import name_key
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
    stored: Request | None
    status: str
    number: str = ""  # that a new request is to keep


def compare_requests(reading: Reading, target: Target) -> Comparison:
    return RequestRows(reading, target).compare()


class RequestRows:
    def __init__(self, reading: Reading, target: Target) -> None:
        self.reading, self.target, self.season = reading, target, target.season
        self.comparison = Comparison(reading, self.save)
        self.fields, self.shows = FieldReader(self.season), self.season.shows.in_bulk()
        self.stored = list(own_requests(target))
        self.numbers = {request.code for request in self.stored}
        self.entries: list[Entry] = []
        self.assumed: dict[str, None] = {}
        self.numbered: dict[str, Request] = {}  # by the file's numbers
        self.conflicts: list[tuple[Request, list[str]]] = []
        people = list(User.objects.all())
        self.people = Names(people, "a user")
        self.usernames = {person.username.casefold(): person for person in people}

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
        if stored and all(exported.get(name) == value for name, value in record.items()):
            self.comparison.counts["unchanged"] += 1
            return
        entry = self.entry(record, stored)
        changes = self.changes(entry) if stored else []
        listed = split_names(record.get("conflicts") or "")
        if "conflicts" in record and set(listed) != set(split_names(str(exported.get("conflicts") or ""))):
            self.conflicts.append((entry.typed.request, listed))
            changes.append(("Never with requests", str(exported.get("conflicts") or ""), "; ".join(listed)))
        self.comparison.counts["added" if not stored else "changed" if changes else "unchanged"] += 1
        for label, before, after in changes[:3] if stored else ():
            self.comparison.show_change(row, f"{stored}, {label.lower()}", before, after)
        if changes or not stored:
            self.entries.append(entry)
            self.numbered[record.get("number") or ""] = entry.typed.request

    def changes(self, entry: Entry) -> list[tuple[str, str, str]]:
        assert entry.stored
        old, new = snapshot(TypedRequest.stored(entry.stored)), snapshot(entry.typed) | {"status": entry.status}
        if old == new:
            return []
        names = {"show_names": {str(pk): show.name for pk, show in self.shows.items()}}
        before, after = (describe(terms | names, entry.stored) for terms in (old, new))
        labels = [label for label in {**after, **before} if before.get(label) != after.get(label)]
        return [(label, before.get(label, ""), after.get(label, "")) for label in labels] or [("Terms", "", "restated")]

    def entry(self, record: Record, stored: Request | None) -> Entry:
        """Raises RowRefusal."""
        status = record.get("status") or (stored.status if stored else Status.SUBMITTED)
        if status == Status.RETURNED and not stored:
            status = Status.DRAFT
        fields, faults = self.fields.read(record, stored)
        if stored and stored.status != status and not _may_become(stored, status):
            faults.append(RecordFault("status", f"cannot follow {quoted(stored.get_status_display().lower())}"))
        if faults:
            raise RowRefusal(faults)
        form = filled_form(self.season, fields, instance=stored, complete=status != Status.DRAFT)
        if not form.is_valid():
            raise RowRefusal(_form_faults(form))
        typed = form.typed()
        try:
            self._add_what_the_form_lacks(typed, record, is_new=stored is None)
        except RecordFault as fault:
            raise RowRefusal([fault]) from None
        if not stored:
            self._note_assumptions(record, form)
        return Entry(typed, stored, status, record.get("number") or "")

    def _add_what_the_form_lacks(self, typed: TypedRequest, record: Record, *, is_new: bool) -> None:
        request = typed.request
        if name := record.get("salesperson"):
            request.owner = self.usernames.get(name.casefold()) or self.people.get(name)
            if not self.target.can(Permission.MANAGE_REQUESTS) and request.owner != self.target.user:
                raise RecordFault("salesperson", "is not you, and you can import only your own requests")
            if not request.owner:
                raise RecordFault("salesperson", "is not a user. Add one, or leave the cell blank")
        if "penalties" in record:
            request.penalties = penalty_rates(record["penalties"])
        if strange := [each for each in split_names(record.get("conflicts") or "") if each not in self.numbers]:
            raise RecordFault("conflicts", f"has {quoted(strange[0])}, which is no request's number")
        if not is_new:
            return
        if record.get("weeks") and request.weeks is None:
            request.weeks = list(self.season.week_numbers)
        for option in typed.options:  # one that was used must not be usable again
            terms = option_terms(record.get(column := f"q{option.quarter}_option"), column)
            if terms.get("exercised") and terms.get("on"):
                option.exercised_percent, option.exercised_on = terms["exercised"], terms["on"]

    def _note_assumptions(self, record: Record, form: RequestForm) -> None:
        request = form.typed().request
        assumptions = {
            "New requests without a status are submitted.": not record.get("status"),
            f"Requests without a service level get {DEFAULT_SERVICE_LEVEL}%.": request.target
            and not record.get("service_level"),
            "Requests without lengths get ads of 30 seconds.": not record.get("lengths"),
            "Requests without a number of ads get the suggested one.": form.ads_were_suggested,
        }
        self.assumed |= {text: None for text, applies in assumptions.items() if applies}

    def save(self) -> None:
        user, taken = self.target.user, set(self.season.requests.values_list("code", flat=True))
        # Those with a number go first, so that no other is given theirs.
        for done, entry in enumerate(sorted(self.entries, key=lambda each: not each.number)):
            self.target.report("Saving the requests", 0.6 + 0.4 * done / len(self.entries))
            was = entry.stored.status if entry.stored else Status.DRAFT
            withdraws = entry.status == Status.WITHDRAWN != was
            submit = entry.status == Status.SUBMITTED or (withdraws and was == Status.DRAFT)
            request = save_request(entry.typed, user=user, submit=submit)
            if (
                not entry.stored
                and self.target.can(Permission.MANAGE_REQUESTS)
                and entry.number[:200] not in {"", *taken}
            ):
                request.code = entry.number[:200]
                request.save(update_fields=["code"])
            taken.add(request.code)
            if withdraws:
                withdraw_request(request, user=user)
        self._save_conflicts()

    def _save_conflicts(self) -> None:
        """A pair holds if either row lists it."""
        requests = {each.code: each for each in self.stored} | self.numbered
        for request, _ in self.conflicts:
            request.conflicts.clear()
        for request, numbers in self.conflicts:
            request.conflicts.add(*(other for each in numbers if (other := requests.get(each)) and other != request))


def _may_become(stored: Request, status: str) -> bool:
    return status == Status.SUBMITTED or (status == Status.WITHDRAWN and stored.status != Status.DRAFT)


def _form_faults(form: RequestForm) -> list[RecordFault]:
    faults = []
    for name, messages in form.errors.items():
        column = column_of(name)
        is_grid_cell = column != name and name[-1].isdigit()
        where = f" at {form[name].label}" if is_grid_cell else ""
        faults += [RecordFault(column, f"is refused{where}: {str(text).removesuffix('.')}") for text in messages]
    return faults
