from django.apps import AppConfig


class CatalogConfig(AppConfig):
    name = "mlr.periods.rulebooks"
    label = "catalog"
