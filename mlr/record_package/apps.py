from django.apps import AppConfig


class RecordsConfig(AppConfig):
    name = "mlr.record_package"
    label = "records"
