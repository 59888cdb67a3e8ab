"""/healthz, answered before any check of the host or of TLS, as a container's health check needs."""

from django.http import HttpRequest, HttpResponse

from uncalc.services.maintenance import health
from uncalc.views.headers import Handler


def health_check(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path not in ("/healthz", "/healthz/"):
            return get_response(request)
        fault = health.fault()
        return HttpResponse(
            f"{fault or 'ok'}\n", "text/plain", 503 if fault else 200, headers={"Cache-Control": "no-store"}
        )

    return middleware
