from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from mlr.periods import checklist
from portal import access
from portal.models import Agency
from portal.roles import Role


@access.agency({Role.ADMIN})
@require_GET
def start(request: access.Request, agency: Agency) -> HttpResponse:
    steps = checklist.steps_of(agency)
    context = {
        "agency": agency,
        "steps": steps,
        "next_step": next((s for s in steps if not s.is_done and not s.is_optional), None),
    }
    return render(request, "periods/checklist.html", context)
