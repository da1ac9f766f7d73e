"""Limits on guessing passwords and on asking for reset mails. The counts are rows, so all servers share them.

This is not django-axes, which has one limit for both a name and an address: a whole office shares an address.
"""

import ipaddress
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import salted_hmac

from accounts.models import Attempt
from spelling.names import name_key

NAT64 = ipaddress.IPv6Network("64:ff9b::/96")  # IPv4 visitors, as an IPv6-only server sees them


class Throttled(Exception):
    def __init__(self, until: datetime) -> None:
        self.until = until


def address_of(request: HttpRequest) -> str:
    """No header is read here. Behind a proxy, `salesplan serve` has put the forwarded address in its place."""
    try:
        address = ipaddress.ip_address(request.META.get("REMOTE_ADDR", ""))
    except ValueError:
        return "unknown"
    if isinstance(address, ipaddress.IPv4Address):
        return str(address)
    if address.ipv4_mapped or address in NAT64:
        return str(ipaddress.IPv4Address(address.packed[-4:]))
    # One IPv6 subscriber has a whole /64 to choose from.
    return str(ipaddress.IPv6Network((int(address), 64), strict=False))


def _hashed(name: str) -> str:
    return salted_hmac(__name__, name_key(name), algorithm="sha256").hexdigest()


@dataclass(frozen=True)
class Throttle:
    """At most so many attempts within any `window`. A refused one is not counted, so it prolongs nothing."""

    kind: str
    per_name: int
    per_address: int
    window: timedelta

    def check(self, name: str, address: str) -> None:
        """Raises Throttled, whether or not the name is anyone's."""
        by_address = self._locks("address", self.per_address, [address])
        if ends := [end for end in (self.name_locked_until(name), by_address.get(address)) if end]:
            raise Throttled(max(ends))

    @transaction.atomic
    def count(self, name: str, address: str) -> None:
        """Raises Throttled."""
        self.check(name, address)
        Attempt.objects.filter(kind=self.kind, at__lte=timezone.now() - self.window).delete()
        Attempt.objects.create(kind=self.kind, name_hash=_hashed(name), address=address)

    def guess(self, name: str, address: str, is_right: Callable[[], bool]) -> bool:
        """Only a wrong guess counts. Raises Throttled."""
        self.check(name, address)
        # Guesses sent together all pass that check. So each is checked again, before its answer is given away.
        if not is_right():
            self.count(name, address)
            return False
        self.check(name, address)
        self.forget(name)
        return True

    def forget(self, name: str) -> None:
        Attempt.objects.filter(kind=self.kind, name_hash=_hashed(name)).delete()

    def forget_address(self, address: str) -> None:
        """The attempts still count against their names."""
        Attempt.objects.filter(kind=self.kind, address=address).update(address="")

    def name_locked_until(self, name: str) -> datetime | None:
        return self.locked_names([name]).get(name)

    def locked_names(self, names: Iterable[str]) -> dict[str, datetime]:
        hashes = {name: _hashed(name) for name in names}
        locks = self._locks("name_hash", self.per_name, hashes.values())
        return {name: locks[hashed] for name, hashed in hashes.items() if hashed in locks}

    def locked_addresses(self) -> dict[str, datetime]:
        return self._locks("address", self.per_address, self._recent().exclude(address="").values("address"))

    def _recent(self) -> QuerySet[Attempt]:
        return Attempt.objects.filter(kind=self.kind, at__gt=timezone.now() - self.window)

    def _locks(self, field: str, limit: int, among: Iterable[object]) -> dict[str, datetime]:
        """When each value of `field` that has reached the limit falls below it again."""
        times: dict[str, list[datetime]] = {}
        for value, at in self._recent().filter(**{f"{field}__in": among}).order_by("-at").values_list(field, "at"):
            times.setdefault(value, []).append(at)
        return {value: ats[limit - 1] + self.window for value, ats in times.items() if len(ats) >= limit}


PASSWORDS = Throttle("password", per_name=5, per_address=50, window=timedelta(minutes=15))
RESET_MAILS = Throttle("reset", per_name=3, per_address=20, window=timedelta(hours=1))
