"""What stands between gunicorn and Django: the cap on a request's size, and a proxy's headers."""

from collections.abc import Iterable
from tempfile import SpooledTemporaryFile
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from sheets.limits import MOST_POSTED_BYTES

IN_MEMORY_BYTES = 1_000_000
CHUNK_BYTES = 65_536


class Gateway:
    def __init__(self, application: WSGIApplication, *, is_behind_proxy: bool) -> None:
        self._application, self._is_behind_proxy = application, is_behind_proxy

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if self._is_behind_proxy:
            _believe_proxy(environ)
        declared = int(environ.get("CONTENT_LENGTH") or 0)
        if declared > MOST_POSTED_BYTES:
            return _refuse(start_response, "413 Content Too Large")
        # The whole body is read first. Django would take a chunked one for empty, and half a form for a whole one.
        with SpooledTemporaryFile(IN_MEMORY_BYTES) as body:
            while chunk := environ["wsgi.input"].read(CHUNK_BYTES):
                body.write(chunk)
                if body.tell() > MOST_POSTED_BYTES:
                    return _refuse(start_response, "413 Content Too Large")
            if body.tell() < declared:
                return _refuse(start_response, "400 Bad Request")
            environ |= {"CONTENT_LENGTH": str(body.tell()), "wsgi.input": body}
            body.seek(0)
            return self._application(environ, start_response)


def _believe_proxy(environ: WSGIEnvironment) -> None:
    """Only the last entry of each header is the proxy's own. A visitor can send the others."""
    scheme, address = (
        environ.get(header, "").rpartition(",")[2].strip(' "')
        for header in ("HTTP_X_FORWARDED_PROTO", "HTTP_X_FORWARDED_FOR")
    )
    if scheme.lower() == "https":
        environ["wsgi.url_scheme"] = "https"
    if address.startswith("["):
        address = address[1:].partition("]")[0]
    elif address.count(":") == 1:  # with a port
        address = address.partition(":")[0]
    if address:
        environ["REMOTE_ADDR"] = address


def _refuse(start_response: StartResponse, status: str) -> list[bytes]:
    start_response(status, [("Content-Type", "text/plain"), ("Content-Length", str(len(status)))])
    return [status.encode()]
