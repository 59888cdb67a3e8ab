"""Version 1 of the API."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import include, path, re_path
from django.views.decorators.csrf import csrf_exempt
from ninja import NinjaAPI
from ninja.errors import AuthenticationError, HttpError, ValidationError
from ninja.operation import Operation

from uncalc.api import calculating, calls, describing, pushing, reading
from uncalc.metrology.registry import NAMES, method_named

View = Callable[..., HttpResponse]


class API(NinjaAPI):
    def get_openapi_operation_id(self, operation: Operation) -> str:
        return operation.view_func.__name__

    def get_openapi_schema(self, **options: Any) -> Any:
        document, methods = super().get_openapi_schema(**options), [*map(method_named, NAMES)]
        document["components"]["schemas"] |= describing.schemas(
            [calculating.SampleResults, pushing.QCResults],
            {"AnyInput": [each.input for each in methods], "AnyOutput": [each.output for each in methods]},
        )
        return document


_token = calls.Token()
api = API(
    title="uncalc",
    version="1",
    description="Measurement uncertainty from routine QC data. An administrator makes the tokens.",
    auth=_token,
    docs_url=None,
    urls_namespace="api",
)
for _error in (Exception, Http404, HttpError, PermissionDenied, ValidationError):
    api.add_exception_handler(_error, calls.refuse)
for _module in (calculating, pushing, reading):
    api.add_router("", _module.router)


def _by_token(view: View) -> View:
    """Takes a view out of the pages' sign-in. Without a token, a wrong method gets 401 like the right one."""

    @wraps(view)
    def answer(request: HttpRequest, **arguments: Any) -> HttpResponse:
        response = view(request, **arguments)
        if response.status_code != 405:
            return response
        if not _token(request):
            return calls.refuse(request, AuthenticationError())
        refusal = calls.refusal(405, f"This address takes {response['Allow']}.")
        refusal["Allow"] = response["Allow"]
        return refusal

    answer.access = "public"  # type: ignore[attr-defined]
    return csrf_exempt(answer)


def _unknown(request: HttpRequest) -> HttpResponse:
    return calls.refuse(request, Http404() if _token(request) else AuthenticationError())


_patterns: list[Any] = [pattern for pattern in api.urls[0] if getattr(pattern, "name", "") != "api-root"]
_patterns.append(re_path(r"^(?:.*)$", _unknown, name="api-root"))
for _pattern in _patterns:
    _pattern.callback = _by_token(_pattern.callback)

urlpatterns = [path("api/v1/", include((_patterns, "api")))]
