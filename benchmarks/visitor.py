"""A person with cookies, visiting a server that a test or a benchmark has started."""

from collections.abc import Mapping
from http.cookiejar import CookieJar
from typing import NamedTuple
from urllib.error import HTTPError
from urllib.parse import urlencode, urlsplit
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener


class Page(NamedTuple):
    status: int
    path: str  # after any redirects
    text: str


class Visitor:
    def __init__(self, address: str, *, timeout: float = 60) -> None:
        self.address = address.rstrip("/")
        self._timeout = timeout
        self._cookies = CookieJar()
        self._opener = build_opener(ProxyHandler({}), HTTPCookieProcessor(self._cookies))

    def get(self, path: str, *, htmx: bool = False) -> Page:
        return self._open(path, None, htmx=htmx)

    def post(self, path: str, fields: Mapping[str, object] | None = None) -> Page:
        token = next(cookie.value for cookie in self._cookies if cookie.name == "csrftoken")
        return self._open(path, urlencode({"csrfmiddlewaretoken": token, **(fields or {})}, doseq=True).encode())

    def sign_in(self, username: str, password: str) -> Page:
        self.get("/accounts/login/")
        return self.post("/accounts/login/", {"username": username, "password": password})

    def _open(self, path: str, data: bytes | None, *, htmx: bool = False) -> Page:
        request = Request(self.address + path, data, {"HX-Request": "true"} if htmx else {})
        try:
            response = self._opener.open(request, timeout=self._timeout)
        except HTTPError as refusal:
            response = refusal
        with response:
            return Page(response.status, urlsplit(response.url).path, response.read().decode(errors="replace"))
