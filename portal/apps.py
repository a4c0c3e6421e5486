from collections.abc import Iterator
from importlib import import_module
from types import ModuleType

from django.apps import AppConfig, apps
from django.utils.module_loading import module_has_submodule

from portal.moved import MOVED


def modules_named(name: str) -> Iterator[ModuleType]:
    """Each app's module of this name. Django's own search would find old names too."""
    for app in apps.get_app_configs():
        if f"{app.name}.{name}" not in MOVED and module_has_submodule(app.module, name):
            yield import_module(f"{app.name}.{name}")


class PortalConfig(AppConfig):
    name = "portal"
    label = "portal"

    def ready(self) -> None:
        # Each app's `hooks` module adds its menu items, page panels and signal receivers.
        list(modules_named("hooks"))
