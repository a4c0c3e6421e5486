from django.apps import AppConfig


class LedgersConfig(AppConfig):
    name = "reconciliation.ledgers"
    label = "ledgers"
