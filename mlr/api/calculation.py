from typing import Any

from ninja import Router

from mlr.api.periods import rulebooks_of
from mlr.api.schemas import Calculation
from mlr.engine import Rulebook, as_json
from mlr.intake.json_input import read_json
from portal.api import bodies
from portal.api.auth import Request, needs
from portal.api.models import Ability
from portal.reading.errors import Unreadable, quoted

router = Router(tags=["Calculation"], auth=needs(Ability.CALCULATE))

_BODY = {
    "type": "object",
    "required": ["lines"],
    "properties": {
        "rulebook": {"type": "string", "description": "By default, federal-2024."},
        "terms": {"type": "object", "description": "Any that differ from the rulebook's."},
        "lines": {"type": "object", "description": "By key: an amount, or {amount, in_parent}."},
        "other_months": {"type": "object", "description": "Like lines, for a second column."},
        "earlier": {"type": "object", "description": "By settlement: the years that it pools."},
        "schedules": {"type": "object", "description": "By schedule: its rows."},
        "audited": {"type": "object", "description": "By row: an amount, or {amount, commentary}."},
        "dates": {"type": "object", "description": "The period's start and end."},
        "statements": {
            "type": "array",
            "items": {"type": "object"},
            "description": "Each with start, end, audited, outside_period and other_business.",
        },
        "unaudited": {"type": "object", "description": "By row: months in no statement."},
    },
}
_EXAMPLE = {
    "rulebook": "federal-2024",
    "lines": {"paid_medical": "8200000", "capitation": "10000000", "member_months": 400000},
}


@router.post(
    "/calculate",
    response=Calculation,
    summary="Calculate an MLR",
    openapi_extra=bodies.described(_BODY, _EXAMPLE),
)
def calculate(request: Request) -> dict[str, Any]:
    """Takes the JSON that the command compute reads, and stores nothing."""

    def find_rulebook(name: str) -> Rulebook:
        books = rulebooks_of(request)
        if name not in books:
            raise Unreadable(f"There is no rulebook {quoted(name)}. Use one of {', '.join(books)}.")
        return books[name]

    return as_json(read_json(request.body, find=find_rulebook).evaluate())
