"""The check with which every change begins."""

from django.core.exceptions import PermissionDenied

from uncalc.models.accounts import Permission, User


def require(user: User, permission: Permission) -> None:
    if not user.may(permission):
        raise PermissionDenied(f"Your role does not let you {permission.value}.")
