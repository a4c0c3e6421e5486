from django.apps import AppConfig


class FilingsConfig(AppConfig):
    name = "mlr.filings"
    label = "filings"
