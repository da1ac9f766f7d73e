"""The preview's form: answers to its questions, and changes to the way the file is read."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from django import forms

from imports.catalogue import IMPORTERS
from imports.models import Upload
from sheets.dates import DATE_ORDERS
from sheets.encodings import ENCODINGS
from sheets.errors import ALL_ROWS, NO_COLUMN
from sheets.fields import Choices
from sheets.times import CLOCKS

AUTOMATIC = ("", "As the file shows")
SCALES = {"1": "Viewers", "1000": "Thousands", "1000000": "Millions"}
_GIVEN_HELP = {
    "show": "For a file that names none. In one that does, only this show is read.",
    "demographic": "For rows that name none.",
    "deviation": "For rows that have none, such as 12%.",
    "breaks": "In each airing, for rows that do not say.",
    "seconds": "For rows that do not say.",
}


def _answer_field(question: Mapping[str, Any]) -> forms.Field:
    if question["choice"] == "filters":
        return _ticks(question["text"], question["answers"], [])
    is_list = question["choice"] == "mapping" or len(question["answers"]) > 6
    return forms.ChoiceField(
        label=question["text"],
        choices=[*([("", "Choose…")] if is_list else []), *question["answers"]],
        widget=forms.Select if is_list else forms.RadioSelect,
        required=False,
    )


def _ticks(label: str, choices: list[tuple[str, str]], initial: Sequence[str], help_text: str = "") -> forms.Field:
    return forms.MultipleChoiceField(
        label=label,
        choices=choices,
        initial=initial,
        help_text=help_text,
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )


class ChoicesForm(forms.Form):
    use_required_attribute = False

    def __init__(self, data: Mapping[str, Any] | None = None, *, upload: Upload) -> None:
        super().__init__(data, label_suffix="")
        self.upload, self.importer = upload, IMPORTERS[upload.kind]
        self.preview, self.before = upload.preview or {}, Choices(**upload.choices)
        self.columns, self.questions = self.preview.get("columns", []), self.preview.get("questions", [])
        asked = {each["field"] for each in self.questions if each["choice"] == "filters"}
        self.filters = [(header, values) for header, values in self.preview.get("filters", []) if header not in asked]
        self._add_settings()
        self.setting_names = [name for name in self.fields if name not in {each["choice"] for each in self.questions}]
        if self.importer.is_table:
            self._add_columns()
        for index, question in enumerate(self.questions):
            self.fields[f"answer_{index}"] = _answer_field(question)
        self.fields["remove_missing"] = forms.BooleanField(required=False, initial=upload.remove_missing)

    def _select(self, name: str, label: str, choices: list[tuple[str, str]], initial: str) -> None:
        self.fields[name] = forms.ChoiceField(label=label, choices=choices, initial=initial, required=False)

    def _add_settings(self) -> None:
        before, kind = self.before, self.importer.kind
        if len(sheets := self.preview.get("sheets", [])) > 1:
            self._select("sheet", "Sheet", [(name, name) for name in sheets], self.preview["sheet"])
        orders = [(key, words.capitalize()) for key, words in DATE_ORDERS.items()]
        self._select("date_order", "Dates", [AUTOMATIC, *orders], before.date_order)
        if before.clock or any(column["field"] == "time" for column in self.columns):
            clocks = [(key, words.capitalize()) for key, words in CLOCKS.items()]
            self._select("clock", "Times without am or pm", [AUTOMATIC, *clocks], before.clock)
        if kind.name in ("audiences", "ratings", "requests"):
            scale = f"{before.scale:.0f}" if before.scale else ""
            scales = SCALES | ({scale: f"Times {scale}"} if scale and scale not in SCALES else {})
            self._select("scale", "Audiences are in", [AUTOMATIC, *scales.items()], scale)
        marks = [AUTOMATIC, (".", "Point: 1,234.5"), (",", "Comma: 1.234,5")]
        self._select("decimal_mark", "Decimal mark", marks, before.decimal_mark)
        if self.preview.get("is_text"):
            self._select("encoding", "Encoding", [AUTOMATIC, *ENCODINGS.items()], before.encoding)
        for name in self.importer.givable:
            self.fields[f"given_{name}"] = forms.CharField(
                label=kind.field(name).label,
                initial=before.fixed.get(name, ""),
                help_text=_GIVEN_HELP[name],
                max_length=200,
                required=False,
            )

        for index, (header, values) in enumerate(self.filters):
            self.fields[f"filter_{index}"] = _ticks(
                f"Rows to read, by “{header}”",
                [(value, value or "Blank") for value in values],
                before.filters.get(header, []),
                "With none ticked, all are read.",
            )

    def _add_columns(self) -> None:
        kind = self.importer.kind
        fields = [(each.name, each.label) for each in kind.fields]
        for index, column in enumerate(self.columns):
            blank = f"{kind.field(kind.measure).label}, for this header" if column["is_across"] else "Not used"
            self._select(f"column_{index}", column["header"], [("", blank), *fields], column["field"])
            self.fields[f"column_{index}"].widget.attrs["aria-label"] = f"What column {column['header']} holds"

    def settings(self) -> list[forms.BoundField]:
        return [self[name] for name in self.setting_names]

    def answers(self) -> list[forms.BoundField]:
        return [self[f"answer_{index}"] for index in range(len(self.questions))]

    def column_rows(self) -> Iterator[dict[str, Any]]:
        for index, column in enumerate(self.columns):
            yield column | {"select": self[f"column_{index}"] if self.importer.is_table else None}

    def choices(self) -> Choices:
        """Of a valid form. Another sheet or encoding has other headers, so its columns start afresh."""
        values = {name: self.cleaned_data[name] if name in self.data else self[name].initial for name in self.fields}
        mapping = dict(self.before.mapping)
        moved = [
            (column, values[name] or "")
            for index, column in enumerate(self.columns)
            if (name := f"column_{index}") in values and (values[name] or "") != column["field"]
        ]
        mapping |= {column["field"]: "" for column, _ in moved if column["field"]}
        picked = {field: column["header"] for column, field in moved if field}
        filters = dict(self.before.filters)
        for index, (header, _) in enumerate(self.filters):
            if (ticked := self.cleaned_data[f"filter_{index}"]) or header in filters:
                filters[header] = ticked
        for index, question in enumerate(self.questions):
            if (answer := values[f"answer_{index}"]) and question["choice"] == "filters":
                filters[question["field"]] = [] if ALL_ROWS in answer else answer
            elif answer and question["field"]:
                picked[question["field"]] = "" if answer == NO_COLUMN else answer
            elif answer:
                values[question["choice"]] = answer
        mapping = {field: "" if header in picked.values() else header for field, header in mapping.items()} | picked
        sheet, encoding = values.get("sheet") or "", values.get("encoding") or ""
        is_same_table = sheet in ("", self.preview.get("sheet")) and encoding == self.before.encoding
        return Choices(
            sheet=self.before.sheet if is_same_table else sheet,
            mapping=mapping if is_same_table else {},
            scale=float(values["scale"]) if values.get("scale") else None,
            fixed={name: given for name in self.importer.givable if (given := values[f"given_{name}"])},
            date_order=values["date_order"],
            decimal_mark=values["decimal_mark"],
            encoding=encoding,
            clock=values.get("clock") or "",
            filters={header: own for header, own in filters.items() if is_same_table and header not in picked.values()},
        )
