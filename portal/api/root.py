"""The API, put together from each app's routers."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.urls import re_path
from django.views.decorators.csrf import csrf_exempt
from ninja import NinjaAPI
from ninja.errors import HttpError, ValidationError
from ninja.operation import Operation

from portal import access
from portal.api import auth, errors
from portal.api.bodies import ExactJson

# In the order of the reference.
ROUTERS = [
    "portal.api.identity.router",
    "mlr.api.periods.router",
    "mlr.api.filings.router",
    "mlr.api.versions.router",
    "mlr.api.reserves.router",
    "mlr.api.determinations.router",
    "mlr.api.calculation.router",
    "analyses.api.calculators.router",
    "analyses.api.scenarios.router",
]


class Api(NinjaAPI):
    def get_openapi_operation_id(self, operation: Operation) -> str:
        return operation.view_func.__name__

    def get_openapi_schema(self, **options: Any) -> Any:
        """Every route can refuse, and does so in one shape."""
        schema = super().get_openapi_schema(**options)
        error = errors.Error.model_json_schema(ref_template="#/components/schemas/{model}")
        schema["components"]["schemas"] |= error.pop("$defs") | {"Error": error}
        content = {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}}
        for path in schema["paths"].values():
            for operation in path.values():
                for status, meaning in errors.STATUSES.items():
                    operation["responses"][status] = {"description": meaning, "content": content}
        return schema


api = Api(
    title="MLR Portal API",
    version="1",
    urls_namespace="api",
    auth=auth.undeclared,
    parser=ExactJson(),
    openapi_url=None,
    docs_url=None,
)
for kind in (Exception, Http404, HttpError, ValidationError):
    api.add_exception_handler(kind, errors.handle)
for router in ROUTERS:
    api.add_router("", router)


def patterns() -> list[Any]:
    """Public to the middleware, which knows only sessions: each route checks a token itself."""
    routes, _, _ = api.urls
    routes = [route for route in routes if getattr(route, "name", "") != "api-root"]
    for route in routes:
        route.callback = _naming_methods(route.callback)  # type: ignore[arg-type]
    return access.declare(access.public, [*routes, re_path("", _unknown, name="unknown")])


def _naming_methods(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    @wraps(view)
    def answer(request: HttpRequest, **arguments: Any) -> HttpResponse:
        response = view(request, **arguments)
        if response.status_code != 405:
            return response
        allowed = response["Allow"]
        detail = f"This route takes {allowed}."
        return errors.ApiError(405, "wrong_method", detail, headers={"Allow": allowed}).response()

    return answer


@csrf_exempt
def _unknown(request: HttpRequest) -> HttpResponse:
    detail = "There is no such route. /api/v1/docs lists them; none ends in a slash."
    return errors.ApiError(404, "not_found", detail).response()
