"""The first promise: a program written against a release keeps working."""

import importlib
import inspect

import pytest
from django.core.management import get_commands, load_command_class
from django.urls import URLResolver, get_resolver

from portal.api.root import api
from portal.moved import MOVED
from tests.support.releases import read_json

pytestmark = pytest.mark.filterwarnings("ignore:.* has moved to :DeprecationWarning")


@pytest.fixture
def surface(release):
    return read_json(release, "surface.json")


def breaks(function, released):
    """How a call with the released arguments, by place or by name, would fail."""
    now = inspect.signature(function).parameters
    if missing := [name for name in released if name not in now]:
        return f"lost {missing}"
    kinds = inspect.Parameter
    by_place = [name for name, each in now.items() if each.kind <= kinds.POSITIONAL_OR_KEYWORD]
    kept = [name for name in released if name in by_place]
    if by_place[: len(kept)] != kept or released[: len(kept)] != kept:
        return f"takes {by_place} by place"
    variable = (kinds.VAR_POSITIONAL, kinds.VAR_KEYWORD)
    needed = [
        n for n, each in now.items() if each.default is each.empty and each.kind not in variable
    ]
    return f"needs {new}" if (new := [name for name in needed if name not in released]) else None


@pytest.mark.parametrize(
    "function", [lambda a: 0, lambda b, a: 0, lambda a, b, c: 0, lambda a, c=0, b=0: 0]
)
def test_a_changed_signature_is_seen(function):
    assert breaks(function, ["a", "b"])
    assert not breaks(lambda a, b, c=0: 0, ["a", "b"])


def test_every_name_takes_its_arguments(surface):
    found = {}
    for dotted, arguments in surface["python"].items():
        module, name = dotted.split(":")
        held = getattr(importlib.import_module(module), name, None)
        if held is None:
            found[dotted] = "is gone"
        elif inspect.isfunction(inspect.unwrap(held)) and (fault := breaks(held, arguments)):
            found[dotted] = fault
    assert found == {}


def test_every_moved_module_is_the_same_module_under_both_names():
    moved = {old: new for old, new in MOVED.items() if new}
    modules = {old: importlib.import_module(old) for old in moved}
    assert {old: module.__name__ for old, module in modules.items()} == moved


def routes(patterns, prefix=""):
    for each in patterns:
        route = prefix + str(each.pattern)
        yield from routes(each.url_patterns, route) if isinstance(each, URLResolver) else [route]


def test_every_route_is_served(surface):
    assert set(surface["routes"]) - set(routes(get_resolver().url_patterns)) == set()


def test_every_command_takes_its_flags(surface):
    for name, flags in surface["commands"].items():
        parser = load_command_class(get_commands()[name], name).create_parser("manage.py", name)
        assert set(flags) - set(parser._option_string_actions) == set(), name


def test_the_api_has_every_operation_and_key(surface):
    schema = api.get_openapi_schema(path_prefix="/api/v1/")
    offered = {
        f"{verb.upper()} {path}" for path, verbs in schema["paths"].items() for verb in verbs
    }
    assert set(surface["api"]) - offered == set()
    shapes = schema["components"]["schemas"]
    lost = {
        name: set(keys) - set(shapes.get(name, {}).get("properties", ()))
        for name, keys in surface["api_keys"].items()
    }
    assert {name: keys for name, keys in lost.items() if keys} == {}
