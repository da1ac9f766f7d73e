import pytest
from django.test import Client

TOKEN = "a" * 32


@pytest.mark.parametrize(
    ("headers", "token", "words"),
    [
        ({"Origin": "https://testserver"}, TOKEN, "SALESPLAN_HTTPS=1"),
        ({"Origin": "http://testserver:8080"}, TOKEN, "<code>Host</code> header"),
        ({"Origin": "null"}, TOKEN, "Referrer-Policy"),
        ({"Origin": "http://elsewhere.example", "Sec-Fetch-Site": "cross-site"}, TOKEN, "from another site"),
        ({"Origin": "http://testserver"}, None, "blocking cookies"),
        ({"Origin": "http://testserver"}, "b" * 32, "in another tab"),
    ],
)
def test_the_page_names_the_true_cause(db, headers, token, words):
    client = Client(enforce_csrf_checks=True)
    if token:
        client.cookies["csrftoken"] = token
    page = client.post(
        "/accounts/login/", {"csrfmiddlewaretoken": TOKEN, "once": "1", "username": "sales"}, headers=headers
    )
    assert (page.status_code, words in page.text) == (403, True)
    assert ("in another tab" in page.text) == (words == "in another tab")
    assert ("Send it again" in page.text) == (headers["Origin"] == "http://testserver")
