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

from uncalc.api import calculations, estimates, openapi, qc_results, requests
from uncalc.api.released_names import with_released_names
from uncalc.metrology.registry import NAMES, get_method

View = Callable[..., HttpResponse]


class API(NinjaAPI):
    def get_openapi_operation_id(self, operation: Operation) -> str:
        return operation.view_func.__name__

    def get_openapi_schema(self, **options: Any) -> Any:
        document, methods = super().get_openapi_schema(**options), [*map(get_method, NAMES)]
        document["components"]["schemas"] |= openapi.schemas(
            [calculations.SampleResults, qc_results.QCResultsIn],
            {"AnyInput": [each.input for each in methods], "AnyOutput": [each.output for each in methods]},
        )
        return with_released_names(document)


_token = requests.TokenAuth()
api = API(
    title="uncalc",
    version="1",
    description="Measurement uncertainty from routine QC data. An administrator makes the tokens.",
    auth=_token,
    docs_url=None,
    urls_namespace="api",
)
for _error in (Exception, Http404, HttpError, PermissionDenied, ValidationError):
    api.add_exception_handler(_error, requests.handle_exception)
for _module in (calculations, qc_results, estimates):
    api.add_router("", _module.router)


def _by_token(view: View) -> View:
    """Takes a view out of the pages' sign-in. Without a token, a wrong method gets 401 like the right one."""

    @wraps(view)
    def answer(request: HttpRequest, **arguments: Any) -> HttpResponse:
        response = view(request, **arguments)
        if response.status_code != 405:
            return response
        if not _token(request):
            return requests.handle_exception(request, AuthenticationError())
        refusal = requests.error_response(405, f"This address takes {response['Allow']}.")
        refusal["Allow"] = response["Allow"]
        return refusal

    answer.access = "public"  # type: ignore[attr-defined]
    return csrf_exempt(answer)


def _unknown(request: HttpRequest) -> HttpResponse:
    return requests.handle_exception(request, Http404() if _token(request) else AuthenticationError())


_patterns: list[Any] = [pattern for pattern in api.urls[0] if getattr(pattern, "name", "") != "api-root"]
_patterns.append(re_path(r"^(?:.*)$", _unknown, name="api-root"))
for _pattern in _patterns:
    _pattern.callback = _by_token(_pattern.callback)

urlpatterns = [path("api/v1/", include((_patterns, "api")))]
