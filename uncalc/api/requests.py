"""What every call shares: its token, its JSON body, and the shape of a refusal."""

from typing import Any

from django.conf import settings
from django.core.exceptions import PermissionDenied, RequestDataTooBig
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from ninja import Schema
from ninja.errors import AuthenticationError, ValidationError
from ninja.security import HttpBearer

from uncalc.errors import InputError, Problem, UnavailableError, error_document
from uncalc.models.accounts import User
from uncalc.services.accounts import tokens
from uncalc.services.standalone.documents import parse_json


class APIRequest(HttpRequest):
    """A request whose token works."""

    auth: User


class TokenAuth(HttpBearer):
    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        return tokens.acting_user(token.strip())


class ErrorOut(Schema):
    path: str
    message: str


class ErrorsOut(Schema):
    """The errors for which a request was refused.

    `path` is dotted, with positions from 0, and is empty for the request as a whole.
    """

    errors: list[ErrorOut]


class NotJSONError(InputError):
    pass


def json_body(request: HttpRequest) -> Any:
    try:
        return parse_json(request.body, "The body")
    except InputError as error:
        raise NotJSONError([Problem("", str(error))]) from None


def error_response(status: int, problems: list[Problem] | str) -> HttpResponse:
    headers = {"WWW-Authenticate": "Bearer"} if status == 401 else {}
    return JsonResponse(error_document(problems), status=status, headers=headers)


def handle_exception(request: HttpRequest, error: Any) -> HttpResponse:
    """Return the answer to an exception. One that is no fault of the caller's is left to Django."""
    match error:
        case NotJSONError():
            return error_response(400, error.problems)
        case AuthenticationError():
            return error_response(401, "Send a working token in the header `Authorization: Bearer TOKEN`.")
        case PermissionDenied():
            return error_response(403, str(error))
        case Http404():
            return error_response(404, "There is nothing at this address that the token's role may see.")
        case RequestDataTooBig():
            limit = (settings.DATA_UPLOAD_MAX_MEMORY_SIZE or 0) // 1000**2
            return error_response(413, f"The body is larger than the limit of {limit} MB.")
        case InputError():
            return error_response(422, error.problems)
        case ValidationError():
            return error_response(
                422, [Problem(str(each["loc"][-1]), f"{each['msg']}.") for each in error.errors]
            )
        case UnavailableError():
            return error_response(503, str(error))
    raise error
