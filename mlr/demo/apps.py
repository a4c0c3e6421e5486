from django.apps import AppConfig


class DemoConfig(AppConfig):
    name = "mlr.demo"
    label = "demo"
