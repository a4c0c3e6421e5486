"""Terms as people read and choose them."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from django import forms
from msgspec.structs import asdict

from mlr.engine import Terms, Tier
from mlr.engine.terms import (
    CREDIBILITY_TABLES,
    LOWEST_MINIMUM,
    MOST_TIERS,
    REMITTANCE_FORMULAS,
    read_term,
)
from mlr.filings.presentation import plain
from portal.pages.forms import Form, PercentField

LABELS = {
    "minimum_mlr": "Minimum MLR",
    "remittance": "Remittance",
    "tiers": "Tiers",
    "credibility_table": "Credibility table",
    "round_credibility": "Round the credibility adjustment to 0.1 point",
    "round_mlr": "Round the adjusted MLR before comparing",
    "mlr_places": "Where the MLR is rounded, round it to",
    "reconciliation_threshold": "Reconciliation threshold",
}
# Where a term is shown, not asked for.
_SHORT_LABELS = LABELS | {
    "round_credibility": "Credibility rounded",
    "round_mlr": "MLR rounded",
    "mlr_places": "Rounded to",
}
_ANSWERS = {"True": "Yes", "False": "No"}
_CHOICES: dict[str, dict[str, str]] = {
    "remittance": REMITTANCE_FORMULAS,
    "credibility_table": CREDIBILITY_TABLES,
    "round_credibility": _ANSWERS,
    "round_mlr": _ANSWERS,
    "mlr_places": {"1": "One decimal", "2": "Two decimals"},
}
_TIER_FIELDS = [(f"tier_{n}_below", f"tier_{n}_share") for n in range(1, MOST_TIERS + 1)]
_FIELDS = {*LABELS, "no_minimum", *(name for pair in _TIER_FIELDS for name in pair)}
FEWEST_TIERS_SHOWN = 3


def described(terms: Terms | Mapping[str, Any]) -> list[tuple[str, str]]:
    """Whole terms, or only some overrides, as labels and words."""
    values = asdict(terms) if isinstance(terms, Terms) else dict(terms)
    if not values.get("tiers") or values.get("remittance", "tiers") != "tiers":
        values.pop("tiers", None)
    if values.get("round_mlr") is False:
        values.pop("mlr_places", None)
    return [
        (label, _words(name, values[name]))
        for name, label in _SHORT_LABELS.items()
        if name in values
    ]


def tiers_in_words(tiers: Iterable[Tier]) -> str:
    """As in: 75% of the shortfall from 90% down to 86%, and all of it below 86%."""
    tiers, parts = list(tiers), list[str]()
    for tier, lower in zip(tiers, [*tiers[1:], None], strict=True):
        share = {"0": "none", "100": "all"}.get(plain(tier.share), f"{plain(tier.share)}%")
        reach = f"below {plain(tier.below)}%"
        if lower:
            reach = f"from {plain(tier.below)}% down to {plain(lower.below)}%"
        parts.append(f"{share} of {'it' if parts else 'the shortfall'} {reach}")
    return f"The plan pays {', and '.join(filter(None, (', '.join(parts[:-1]), parts[-1])))}"


def _words(name: str, value: Any) -> str:
    if name == "tiers":
        return tiers_in_words(read_term(name, value))
    if name in _CHOICES:
        return _CHOICES[name][str(value)]
    return "None" if value in (None, "none") else f"{plain(Decimal(str(value)))}%"


def tier_overrides(tiers: Iterable[Tier]) -> dict[str, Any]:
    """Tiers as they are stored, with the two terms that they imply."""
    rows = [{"below": plain(tier.below), "share": plain(tier.share)} for tier in tiers]
    return {"tiers": rows, "remittance": "tiers", "minimum_mlr": rows[0]["below"]}


class TermsForm(Form):
    """Adds a field for each term. A blank one is inherited. Cleans to `term_overrides`.

    `periods/_term_fields.html` lays the fields out.
    """

    inherited_from = ""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        same = f"As {self.inherited_from}"
        blank = f"In percent. Leave blank for the same as {self.inherited_from}."
        self._add_percent("minimum_mlr", LABELS["minimum_mlr"], LOWEST_MINIMUM, blank)
        self.fields["no_minimum"] = forms.BooleanField(label="No minimum MLR", required=False)
        for name, choices in _CHOICES.items():
            self.fields[name] = forms.ChoiceField(
                label=LABELS[name], required=False, choices=[("", same), *choices.items()]
            )
        self._add_percent("reconciliation_threshold", LABELS["reconciliation_threshold"], 0, blank)
        for number, (below, share) in enumerate(_TIER_FIELDS, 1):
            self._add_percent(below, f"Tier {number}: below this MLR", 0)
            self._add_percent(share, f"Tier {number}: the plan's share", 0)
        self.initial = {**self.initial, **_as_typed(self.initial.get("term_overrides", {}))}

    def _add_percent(self, name: str, label: str, lowest: Decimal | int, hint: str = "") -> None:
        self.fields[name] = PercentField(
            min_value=lowest, max_value=100, label=label, required=False, help_text=hint
        )

    @property
    def term_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name in _FIELDS]

    @property
    def own_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in _FIELDS and not field.is_hidden]

    @property
    def shows_terms(self) -> bool:
        return any(field.value() or field.errors for field in self.term_fields)

    @property
    def tier_rows(self) -> dict[str, list[tuple[forms.BoundField, forms.BoundField]]]:
        """Those in use and one to spare are `shown`, and there are `more`."""
        rows = [(self[below], self[share]) for below, share in _TIER_FIELDS]
        used = [n for n, row in enumerate(rows, 1) if any(field.value() for field in row)]
        count = max(FEWEST_TIERS_SHOWN, max(used, default=0) + 1)
        return {"shown": rows[:count], "more": rows[count:]}

    def clean(self) -> None:
        given = self.cleaned_data
        for name, value in list(given.items()):
            if name in _FIELDS and isinstance(value, Decimal) and value != round(value, 4):
                self.add_error(name, "Use at most four decimals.")
        overrides: dict[str, Any] = {}
        for name in LABELS:
            value = given.get(name)
            if isinstance(value, Decimal):
                overrides[name] = plain(value)
            elif value and name == "mlr_places":
                overrides[name] = int(value)
            elif value:
                overrides[name] = value == "True" if value in _ANSWERS else value
        if given.get("no_minimum"):
            if "minimum_mlr" in overrides:
                self.add_error("no_minimum", "Clear this box, or clear the minimum above.")
            overrides["minimum_mlr"] = None
        given["term_overrides"] = overrides | self._clean_tiers(overrides)

    def _clean_tiers(self, overrides: Mapping[str, Any]) -> dict[str, Any]:
        given, found = self.cleaned_data, dict[Decimal, tuple[str, Decimal]]()
        for below, share in _TIER_FIELDS:
            start, part = given.get(below), given.get(share)
            if self.has_error(below) or self.has_error(share) or (start is None and part is None):
                continue
            if start is None:
                self.add_error(below, "Enter the MLR below which this share applies.")
            elif part is None:
                self.add_error(share, "Enter the share of the shortfall that the plan pays.")
            elif start in found:
                self.add_error(below, "Another tier starts at this MLR.")
            else:
                found[start] = (below, part)
        if any(self.has_error(name) for pair in _TIER_FIELDS for name in pair):
            return {}
        if not found:
            if overrides.get("remittance") == "tiers":
                self.add_error(_TIER_FIELDS[0][0], "Fill in a tier, or choose another remittance.")
            return {}

        top = max(found)
        if top < LOWEST_MINIMUM:
            message = f"The highest tier starts at the minimum MLR: enter {LOWEST_MINIMUM} or more."
            self.add_error(found[top][0], message)
        if overrides.get("remittance", "tiers") != "tiers":
            self.add_error("remittance", "Choose tiers, or clear the tiers below.")
        if overrides.get("minimum_mlr", plain(top)) != plain(top):
            self.add_error(
                "no_minimum" if overrides["minimum_mlr"] is None else "minimum_mlr",
                f"The highest tier makes the minimum {plain(top)}%. Clear this, or change it.",
            )
        return tier_overrides(Tier(start, found[start][1]) for start in sorted(found, reverse=True))


def _as_typed(overrides: Mapping[str, Any]) -> dict[str, Any]:
    typed: dict[str, Any] = {}
    for name, value in overrides.items():
        if name == "minimum_mlr" and value in (None, "none"):
            typed["no_minimum"] = True
        elif name != "tiers":
            typed[name] = plain(value) if isinstance(value, Decimal) else str(value)
    if overrides.get("tiers") and overrides.get("remittance", "tiers") == "tiers":
        # The highest tier says it, and would otherwise have to be changed in two places.
        typed.pop("minimum_mlr", None)
        tiers = read_term("tiers", overrides["tiers"])
        for tier, (below, share) in zip(tiers, _TIER_FIELDS, strict=False):
            typed |= {below: plain(tier.below), share: plain(tier.share)}
    return typed
