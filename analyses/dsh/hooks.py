from functools import partial
from typing import Any

from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models.signals import post_delete
from django.dispatch import receiver

from analyses.dsh.kinds import HOSPITAL, PROJECTION, STUDY, TOOL
from analyses.dsh.models import StudyFile
from analyses.dsh.views.years import years_panel
from analyses.scenarios import kinds
from analyses.scenarios.routes import add_to_menu
from portal.pages import slots

kinds.add(HOSPITAL, STUDY, PROJECTION)
add_to_menu(TOOL, 20)
slots.add("dsh.home", "dsh/_years.html", years_panel)


@receiver(post_delete, sender=StudyFile)
def discard_content(instance: StudyFile, **signal: Any) -> None:
    transaction.on_commit(partial(default_storage.delete, instance.path), robust=True)
