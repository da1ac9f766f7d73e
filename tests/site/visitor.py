"""A person with cookies, visiting a server that a test has started."""

import re
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener


class Visitor:
    def __init__(self, address):
        self.address = address.rstrip("/")
        self.opener = build_opener(ProxyHandler({}), HTTPCookieProcessor())

    def get(self, path, data=None):
        with self.opener.open(self.address + path, data, timeout=30) as response:
            return response.read().decode()

    def sign_in(self, username, password):
        token = re.search('name="csrfmiddlewaretoken" value="(.*?)"', self.get("/accounts/login/"))[1]
        fields = {"username": username, "password": password, "csrfmiddlewaretoken": token}
        return self.get("/accounts/login/", urlencode(fields).encode())


def read_until(process, words):
    """What the process prints, up to and including the line with these words."""
    output = ""
    for line in process.stdout:
        output += line
        if words in line:
            return output
    raise AssertionError(f"The process ended without printing {words!r}:\n{output}")


def address_in(output):
    return re.search(r"http://\S+", output)[0]
