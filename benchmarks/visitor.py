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
        return self._open(path, None, {"HX-Request": "true"} if htmx else {})

    def post(self, path: str, fields: Mapping[str, object] | None = None) -> Page:
        return self._open(path, urlencode({"csrfmiddlewaretoken": self._token, **(fields or {})}, doseq=True).encode())

    def upload(self, path: str, name: str, content: bytes) -> Page:
        head = f'--part\r\nContent-Disposition: form-data; name="file"; filename="{name}"\r\n\r\n'.encode()
        headers = {"Content-Type": "multipart/form-data; boundary=part", "X-CSRFToken": str(self._token)}
        return self._open(path, head + content + b"\r\n--part--\r\n", headers)

    @property
    def _token(self) -> str | None:
        return next(cookie.value for cookie in self._cookies if cookie.name == "csrftoken")

    def sign_in(self, username: str, password: str) -> Page:
        self.get("/accounts/login/")
        return self.post("/accounts/login/", {"username": username, "password": password})

    def _open(self, path: str, data: bytes | None, headers: dict[str, str] | None = None) -> Page:
        request = Request(self.address + path, data, headers or {})
        try:
            response = self._opener.open(request, timeout=self._timeout)
        except HTTPError as refusal:
            response = refusal
        with response:
            return Page(response.status, urlsplit(response.url).path, response.read().decode(errors="replace"))
