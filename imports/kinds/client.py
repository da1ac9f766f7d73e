"""A client's own request form. It becomes a draft of whoever uploads it, and never changes a submitted request."""

from imports.comparing.comparison import Comparison, Target
from imports.kinds.requests import Record, RequestRows, RowRefusal, Status
from requests_app.limits import LONGEST_COMMENTS
from requests_app.models import Request
from requests_app.versions import long_date
from sheets import dates
from sheets.books import Book
from sheets.cells import name_key
from sheets.fields import Choices
from sheets.kinds.request_form import FilledForm, read_form


def compare_client_form(book: Book, choices: Choices, target: Target) -> Comparison:
    form = read_form(book, choices, [show.name for show in target.season.shows.all()])
    return _ClientForm(form, target).compare()


class _ClientForm(RequestRows):
    def __init__(self, form: FilledForm, target: Target) -> None:
        super().__init__(form.reading, target)
        self.form = form

    def compare(self) -> Comparison:
        comparison = self.comparison
        for row, record in self.reading.records():
            # What the client's form leaves blank is cleared. Terms that it has no place for stay.
            terms = {
                name: record[name] for name in (*self.form.places, "hiatus", "barred", "comments") if name in record
            }
            self._compare_terms(row, terms)
        self._check_dates()
        comparison.notices += self.assumed
        return comparison

    def _compare_terms(self, row: int, terms: Record) -> None:
        names = name_key(terms["client"]), name_key(terms.get("product") or "")
        same = [
            request
            for request in self.stored
            if (name_key(request.client.name), name_key(request.product)) == names and request.owner == self.target.user
        ]
        draft = next((request for request in same if request.status == Status.DRAFT), None)
        if not terms.get("date"):
            terms.pop("date", None)
        if not (terms := self._sound(row, terms | {"status": Status.DRAFT}, draft)):
            return
        if not draft and any(self._says_the_same(terms, request) for request in same):
            self.comparison.counts["unchanged"] += 1
        else:
            self.compare_row(row, terms, draft)

    def _sound(self, row: int, terms: Record, draft: Request | None) -> Record:
        """Without the terms that are refused. They go into the comments, so that nothing is lost."""
        comparison, said = self.comparison, terms["comments"] or ""
        while True:
            notes = [
                f"Not imported, from row {each.row}, column {each.column}: {each.value}" for each in comparison.errors
            ]
            terms["comments"] = "\n".join(filter(None, [said, *notes]))[:LONGEST_COMMENTS].strip() or None
            try:
                self.entry(terms, draft)
            except RowRefusal as refusal:
                for fault in refusal.faults:
                    comparison.refuse(row, terms.get(fault.field), fault)
                    comparison.faults[-1] = self.form.located(comparison.faults[-1])
                faulty = {fault.field for fault in refusal.faults if terms.get(fault.field)}
                if not faulty or faulty & {"client", "comments"}:
                    return {}
                terms |= dict.fromkeys(faulty)
            else:
                return terms

    def _says_the_same(self, terms: Record, request: Request) -> bool:
        """Blanks aside, which the salesperson may have filled in before submitting it."""
        given = {name: value for name, value in terms.items() if value is not None and name != "status"}
        try:
            entry = self.entry(given, request)
        except RowRefusal:
            return False
        return not self.changes(entry)

    def _check_dates(self) -> None:
        written, monday = self.form.week_starts.get("1", ""), self.target.season.first_monday
        if written[:4].isdecimal() and dates.is_date(written) and not written.startswith(str(monday)):
            self.comparison.notices.append(
                f"The form's week 1 starts on {written}, and this season's on {long_date(monday)}. "
                "Weeks were matched by their numbers: check that this is the right season."
            )

    def save(self) -> None:
        super().save()
        for entry in self.entries:
            self.comparison.next_url = entry.saved.get_absolute_url() if entry.saved else ""
