from django.http import HttpResponse
from django.shortcuts import redirect, render

from portal import access
from portal.models import Membership
from portal.pages import navigation


@access.signed_in
def home(request: access.Request) -> HttpResponse:
    """Go straight to the user's work, or let them choose among their plans and agencies."""
    user = request.user
    choices = []
    places: list[Membership | None] = [*navigation.places(user)]
    for place in places or [None]:
        if links := navigation.menu(user, place):
            roles = [m.get_role_display() for m in user.held if place and m.scope == place.scope]
            choices.append({"place": place, "url": links[0].url, "roles": roles})
    if len(choices) == 1:
        return redirect(str(choices[0]["url"]))
    return render(request, "portal/home.html", {"choices": choices})
