from django.apps import AppConfig


class BridgingConfig(AppConfig):
    name = "mlr.filings.bridging"
    label = "bridging"
