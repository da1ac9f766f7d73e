"""People, their roles, their failed sign-ins, and the record of what they changed."""

from typing import Any

from django.conf import settings
from django.contrib.auth.models import AbstractUser
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone
from django.utils.crypto import salted_hmac

from accounts.facts import Fact, facts_of
from accounts.permissions import ROLE_PERMISSIONS, Permission, Role
from spelling.names import find_name


class User(AbstractUser):
    role = models.CharField(max_length=10, choices=Role, default=Role.SALES)
    deactivations = models.PositiveIntegerField(default=0, db_default=0)

    class Meta:
        ordering = ["username"]

    def __str__(self) -> str:
        return self.get_full_name() or self.username

    def save(self, *args: Any, **kwargs: Any) -> None:
        # `createsuperuser` knows nothing of roles, and whoever runs it means an admin.
        if self._state.adding and self.is_superuser:
            self.role = Role.ADMIN
        super().save(*args, **kwargs)

    def get_session_auth_hash(self) -> str:
        """A session holds this. It changes with each deactivation, so that coming back revives no old session."""
        of_password = super().get_session_auth_hash()
        if not self.deactivations:
            return of_password
        return salted_hmac(__name__, f"{of_password} {self.deactivations}", algorithm="sha256").hexdigest()

    @classmethod
    def named(cls, username: str) -> "User | None":
        """By any spelling of the username. Signing in takes only the exact one."""
        return cls.objects.filter(username=find_name(username, cls.objects.values_list("username", flat=True))).first()

    def can(self, permission: Permission) -> bool:
        return self.is_active and permission in ROLE_PERMISSIONS[self.role]

    @property
    def perms(self) -> dict[str, bool]:
        """For templates: `{% if user.perms.book %}`."""
        return {permission: self.can(permission) for permission in Permission}


class Attempt(models.Model):
    """A wrong password or a call for a reset mail, kept for as long as it counts. See accounts.throttle."""

    kind = models.CharField(max_length=10)
    name_hash = models.CharField(max_length=64, db_index=True)  # people type passwords into the wrong box
    address = models.CharField(max_length=64, db_index=True)
    at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"Attempt from {self.address}"


class AuditEntry(models.Model):
    """One change. It names its subject without a foreign key, so that it outlives it."""

    at = models.DateTimeField(auto_now_add=True)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    action = models.CharField(max_length=60)
    subject_type = models.CharField(max_length=60)
    subject_id = models.BigIntegerField()
    subject_name = models.TextField()
    subject_code = models.TextField(default="")  # a request's
    changes = models.JSONField(default=list, encoder=DjangoJSONEncoder)  # [label, before, after]
    data = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    search_text = models.TextField(default="")  # see accounts.search_text

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["subject_type", "subject_id"])]

    def __str__(self) -> str:
        return f"{self.verb}: {self.subject_name}"

    @property
    def verb(self) -> str:
        """The action in words: "rate_card.changed" reads "Rate card changed"."""
        return self.action.replace(".", " ").replace("_", " ").capitalize()

    @property
    def facts(self) -> list[Fact]:
        return facts_of(self.action, self.data)
