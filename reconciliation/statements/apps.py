from django.apps import AppConfig


class StatementsConfig(AppConfig):
    name = "reconciliation.statements"
    label = "statements"
