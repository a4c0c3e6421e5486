from django.apps import AppConfig


class TogetherConfig(AppConfig):
    name = "mlr.filings.together"
    label = "together"
