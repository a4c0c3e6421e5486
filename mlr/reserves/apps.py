from django.apps import AppConfig


class ReservesConfig(AppConfig):
    name = "mlr.reserves"
    label = "reserves"
