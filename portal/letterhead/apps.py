from django.apps import AppConfig


class LetterheadConfig(AppConfig):
    name = "portal.letterhead"
    label = "letterhead"
