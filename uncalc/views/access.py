"""Who may open a page. A view that does not say is closed to everyone."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.contrib.auth import logout
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.deprecation import MiddlewareMixin

from uncalc.models.accounts import Permission, User
from uncalc.services.permissions import require

View = TypeVar("View", bound=Callable[..., Any])

PUBLIC = "public"


class Request(HttpRequest):
    """A request that has passed `allow`."""

    user: User


def allow(permission: Permission) -> Callable[[View], View]:
    def mark(view: View) -> View:
        view.access = permission  # type: ignore[attr-defined]
        return view

    return mark


def public(view: View) -> View:
    """Open a view to everyone. For a view that needs no sign-in, or checks its own credentials."""
    view.access = PUBLIC  # type: ignore[attr-defined]
    return view


class AccessMiddleware(MiddlewareMixin):
    def process_view(self, request: HttpRequest, view: Any, args: Any, kwargs: Any) -> HttpResponse | None:
        access = getattr(view, "access", None)
        if access == PUBLIC:
            return None
        if isinstance(request.user, User) and not request.user.has_access:
            logout(request)
        if not isinstance(request.user, User):
            return _ask_to_sign_in(request)
        if access is None:
            raise PermissionDenied("This page has not been opened to any role.")
        require(request.user, access)
        return None


def is_from_script(request: HttpRequest) -> bool:
    return bool(request.headers.get("HX-Request")) or request.headers.get("Accept") == "application/json"


def _ask_to_sign_in(request: HttpRequest) -> HttpResponse:
    """Return the answer to a request with no sign-in.

    A script is told so and keeps its page, with whatever is typed there. A person is sent to sign in.
    """
    if is_from_script(request):
        return JsonResponse({"errors": ["Your sign-in has expired."]}, status=401)
    return redirect_to_login(request.get_full_path())
