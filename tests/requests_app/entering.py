"""Enters requests through the form, as a salesperson would."""

from django.http import QueryDict

from requests_app.forms import RequestForm
from requests_app.services import save_request


def filled_form(season, fields, *, instance=None, complete=True, user=None):
    """The form as if someone had opened it, typed `fields` and pressed a button."""
    untouched = RequestForm(season=season, instance=instance, user=user)
    data = QueryDict(mutable=True)
    for name, texts in untouched.initial_as_posted().items():
        data.setlist(name, texts)
    for name, value in fields.items():
        items = value if isinstance(value, list | tuple | set | range) else [] if value is None else [value]
        data.setlist(name, [str(untouched.fields[name].prepare_value(item)) for item in items])
    return RequestForm(data, season=season, instance=instance, complete=complete, user=user)


def enter_request(season, owner, fields, submit=True, instance=None):
    """Save a new request, or a change to `instance`. Raises ValueError with the form's errors."""
    form = filled_form(season, fields, instance=instance, complete=submit or bool(instance and instance.version))
    if not form.is_valid():
        raise ValueError(" ".join(form.error_list()))
    return save_request(form.typed(), user=owner, submit=submit)
