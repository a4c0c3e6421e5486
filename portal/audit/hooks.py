from django.apps import apps
from django.db.models.signals import post_migrate

from portal.audit import triggers
from portal.pages import navigation
from portal.roles import AGENCY_ROLES, Role

navigation.add(
    navigation.Item("Audit log", "audit:log", AGENCY_ROLES, 70, navigation.ADMINISTRATION),
    navigation.Item("Audit log", "audit:plan_log", {Role.OFFICER}, 70),
)
post_migrate.connect(triggers.install, sender=apps.get_app_config("portal"))
