"""Form fields that read numbers, texts and dates as people type them."""

from html import escape
from typing import Any, cast

from django import forms
from django.core.exceptions import ValidationError
from django.utils.safestring import SafeString

from core.numbers import read_number, write_number
from spelling.names import tidy_name


class QuickTextInput(forms.TextInput):
    """Written without a template, as a request's form has a hundred of them."""

    def render(self, name: str, value: Any, attrs: dict[str, Any] | None = None, renderer: Any = None) -> SafeString:
        own = {"type": self.input_type, "name": name, "value": self.format_value(value)}
        written = (
            f" {key}" if text is True else f' {key}="{escape(str(text))}"'
            for key, text in (own | self.build_attrs(self.attrs, attrs)).items()
            if text is not None and text is not False
        )
        return SafeString(f"<input{''.join(written)}>")


class NumberField(forms.Field):
    """A number from `least` to `most`. It is a text box, as a browser's number box drops "3,75%" unasked."""

    def __init__(
        self, *, most: float, least: float = 0, large: bool = False, whole: bool = False, unit: str = "", **kwargs: Any
    ) -> None:
        self.least, self.most, self.large, self.whole, self.unit = least, most, large, whole, unit
        widget = QuickTextInput({"inputmode": "decimal", "autocomplete": "off", "class": "number"})
        super().__init__(required=False, widget=widget, **kwargs)

    def prepare_value(self, value: Any) -> Any:
        return write_number(value, large=self.large) if isinstance(value, int | float) else value

    def to_python(self, value: Any) -> float | None:
        text = "" if value is None else str(self.prepare_value(value)).strip()
        if not text:
            return None
        try:
            number = read_number(text.removesuffix(self.unit), large=self.large)
        except ValueError:
            raise ValidationError(f"“{text[:30]}” is not a number.") from None
        if number < self.least:
            raise ValidationError(f"This must be at least {write_number(self.least, large=self.large)}.")
        if number > self.most:
            raise ValidationError(f"This must be at most {write_number(self.most, large=self.most >= 1000)}.")
        if self.whole and not number.is_integer():
            raise ValidationError("This must be a whole number.")
        return int(number) if self.whole else number


class NameField(forms.CharField):
    """A name, or any other text of one line. What a paste brings unseen is dropped."""

    def to_python(self, value: Any) -> str:
        return tidy_name(super().to_python(value) or "")


class LongTextField(forms.CharField):
    """The box takes any length, since a browser would cut a paste short without a word. The server refuses it."""

    def __init__(self, *, longest: int, rows: int, **kwargs: Any) -> None:
        self.longest = longest
        super().__init__(widget=forms.Textarea({"rows": rows}), **kwargs)

    def to_python(self, value: Any) -> str:
        text = (super().to_python(value) or "").replace("\r\n", "\n")
        if len(text) > self.longest:
            raise ValidationError(f"This has {len(text):,} characters, and the limit is {self.longest:,}.")
        return text


class DayField(forms.DateField):
    def __init__(self, *, required: bool = False, **kwargs: Any) -> None:
        widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")
        super().__init__(required=required, widget=widget, input_formats=["%Y-%m-%d"], **kwargs)


class NameChoiceField(forms.ChoiceField):
    """Its values are stored names. A browser rewrites a line break in one, so white space need not match."""

    def to_python(self, value: Any) -> str:
        posted, names = str(super().to_python(value)), [name for name, _ in cast(Any, self.choices)]
        return posted if posted in names else next((name for name in names if name.split() == posted.split()), posted)
