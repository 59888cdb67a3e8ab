"""People, their roles, and what each role may do."""

import unicodedata
from enum import Enum

from django.contrib.auth.models import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models
from django.utils import timezone


class Role(models.TextChoices):
    ANALYST = "analyst", "Analyst"
    QA_MANAGER = "qa_manager", "QA manager"
    ASSESSOR = "assessor", "Assessor"


class Permission(Enum):
    """What a role may do. Each value completes the sentence "Your role does not let you …"."""

    READ = "read records"
    PREPARE = "prepare estimates or see drafts"
    REVIEW = "review estimates"
    ADMINISTER = "manage accounts and the laboratory's settings"


_GRANTS: dict[str, set[Permission]] = {
    Role.ANALYST: {Permission.READ, Permission.PREPARE},
    Role.QA_MANAGER: {Permission.READ, Permission.PREPARE, Permission.REVIEW},
    Role.ASSESSOR: {Permission.READ},
}


def username_key(typed: str) -> str:
    """Return a username as it is stored.

    Usernames are stored in lower case, so that people may type them in any.
    """
    return unicodedata.normalize("NFKC", typed).strip().lower()


class User(AbstractBaseUser):
    username = models.CharField(max_length=150, unique=True, validators=[UnicodeUsernameValidator()])
    name = models.CharField("full name", max_length=150, help_text="As it should appear on reports.")
    role = models.CharField(max_length=20, choices=Role)
    is_administrator = models.BooleanField(default=False)
    is_active = models.BooleanField(default=True)
    access_ends = models.DateField(null=True, blank=True, help_text="The last day of access.")
    times_signed_out = models.PositiveIntegerField(
        db_default=0, default=0, editable=False, help_text="Raising it ends every sign-in."
    )

    objects = BaseUserManager["User"]()

    USERNAME_FIELD = "username"

    def __str__(self) -> str:
        return self.name or self.username

    def _get_session_auth_hash(self, secret: str | None = None) -> str:
        usual = super()._get_session_auth_hash(secret)  # type: ignore[misc]
        return f"{usual}{self.times_signed_out or ''}"

    @property
    def has_access(self) -> bool:
        return self.is_active and (self.access_ends is None or timezone.localdate() <= self.access_ends)

    def may(self, permission: Permission) -> bool:
        if not self.has_access:
            return False
        if permission is Permission.ADMINISTER:
            return self.is_administrator and self.role != Role.ASSESSOR
        return permission in _GRANTS[self.role]

    @property
    def can(self) -> dict[str, bool]:
        """Each permission by name, for templates: `user.can.review`."""
        return {permission.name.lower(): self.may(permission) for permission in Permission}
