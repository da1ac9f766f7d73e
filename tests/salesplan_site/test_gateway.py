import io

import pytest

from salesplan_site import gateway
from salesplan_site.gateway import Gateway


def through(body=b"", *, is_behind_proxy=False, **headers):
    """The status of a refusal, or else what Django is given."""
    seen = {}

    def application(environ, start_response):
        seen.update(environ, body=environ["wsgi.input"].read(int(environ["CONTENT_LENGTH"])))
        return []

    environ = {"wsgi.input": io.BytesIO(body), "wsgi.url_scheme": "http", "REMOTE_ADDR": "127.0.0.1", **headers}
    Gateway(application, is_behind_proxy=is_behind_proxy)(environ, lambda status, _: seen.update(status=status[:3]))
    return seen


def test_a_chunked_body_arrives_whole_up_to_the_cap(monkeypatch):
    monkeypatch.setattr(gateway, "MOST_POSTED_BYTES", 5)
    assert through(b"a=123")["body"] == b"a=123"
    assert through(b"a=1234") == {"status": "413"}


def test_half_a_form_is_refused():
    assert through(b"price=12", CONTENT_LENGTH="11") == {"status": "400"}


@pytest.mark.parametrize(
    ("forwarded", "address"),
    [
        ("192.0.2.66, 192.0.2.9:5000", "192.0.2.9"),
        ("[2001:db8::1]:5000", "2001:db8::1"),
        ("2001:db8::1", "2001:db8::1"),
    ],
)
def test_only_a_proxy_is_believed(forwarded, address):
    headers = {"HTTP_X_FORWARDED_FOR": forwarded, "HTTP_X_FORWARDED_PROTO": "https"}
    direct, proxied = through(**headers), through(is_behind_proxy=True, **headers)
    assert (direct["wsgi.url_scheme"], direct["REMOTE_ADDR"]) == ("http", "127.0.0.1")
    assert (proxied["wsgi.url_scheme"], proxied["REMOTE_ADDR"]) == ("https", address)
