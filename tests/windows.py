"""A page as a browser window holds it: its forms post what it showed, however old it is."""

from urllib.parse import urljoin

from bs4 import BeautifulSoup


def _values(control):
    if control.name == "textarea":
        return [control.text.removeprefix("\n")]
    if control.name == "select":
        chosen = control.select("option[selected]") or (
            [] if control.has_attr("multiple") else control.select("option")[:1]
        )
        return [option.get("value", option.text) for option in chosen]
    if control.get("type") in ("checkbox", "radio"):
        return [control.get("value", "on")] if control.has_attr("checked") else []
    return [] if control.get("type") == "file" else [control.get("value", "")]


class Window:
    def __init__(self, client, url=None, response=None):
        self.client = client
        self.response = client.get(url, follow=True) if response is None else response
        self.url = self.response.wsgi_request.get_full_path()
        self.page = BeautifulSoup(self.response.content, "html.parser")
        self.text = " ".join(self.page.get_text(" ").split())

    def button(self, words):
        found = [each for each in self.page.select("button") if each.get_text().strip().startswith(words)]
        assert found, f"No button starts with {words!r} on {self.url}: {self.text[:2000]}"
        return found[0]

    def form_of(self, words):
        button = self.button(words)
        return self.page.find(id=button["form"]) if button.has_attr("form") else button.find_parent("form")

    def target(self, words):
        return urljoin(self.url, self.button(words).get("formaction") or self.form_of(words).get("action", ""))

    def fields(self, words):
        """What the form with this button would post."""
        form, fields = self.form_of(words), {}
        outside = self.page.select(f"[form='{form['id']}']:not(button)") if form.has_attr("id") else []
        for control in (*form.select("input, select, textarea"), *outside):
            if control.has_attr("name") and not control.has_attr("disabled"):
                fields.setdefault(control["name"], []).extend(_values(control))
        return fields

    def press(self, words, **typed):
        """Returns the window as it is afterwards. This one stays as it was, as after Back."""
        button, fields = self.button(words), self.fields(words)
        assert set(typed) <= set(fields), f"The form has no {set(typed) - set(fields)}"
        if button.has_attr("name"):
            fields[button["name"]] = [button.get("value", "")]
        return Window(self.client, response=self.client.post(self.target(words), fields | typed, follow=True))
