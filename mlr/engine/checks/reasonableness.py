"""Warnings about results that are possible but unlikely."""

from collections.abc import Iterator
from decimal import Decimal

from mlr.engine.display import format_above, format_mlr, format_money, format_percent
from mlr.engine.model import Context, Finding, Result, Section, Terms, Totals
from mlr.engine.rulebook import Rulebook
from mlr.engine.schema import Thresholds
from reconciliation.comparison import is_significant


def check_reasonableness(
    rulebook: Rulebook, result: Result, terms: Terms, context: Context, is_nil: bool = False
) -> Iterator[Finding]:
    limits = rulebook.form.thresholds
    yield from _ratio(result, limits)
    yield from _quality_share(result, limits)
    if context.last_period:
        yield from _per_member_change(result, context.last_period, limits)
    for other in context.other_filings:
        if _same_totals(result, other):
            message = (
                f"The totals are the same as those of {other.label}. "
                "Check that these are the figures for this contract and period."
            )
            yield Finding("duplicate_totals", "warning", "summary", None, message)
    if context.state_records:
        yield from _state_records(
            result, context.state_records, terms.reconciliation_threshold, is_nil
        )


def _ratio(result: Result, limits: Thresholds) -> Iterator[Finding]:
    mlr, minimum = result.adjusted_mlr, result.minimum_mlr
    if mlr is None:
        return
    if not limits.lowest_mlr <= mlr <= limits.highest_mlr:
        shown = format_above(mlr, limits.highest_mlr)
        if mlr < limits.lowest_mlr:
            shown = format_mlr(mlr, limits.lowest_mlr)
        message = (
            f"The adjusted MLR of {shown} is outside the usual range "
            f"of {format_percent(limits.lowest_mlr)} to {format_percent(limits.highest_mlr)}. "
            "Check claims and premium for a missing, doubled or mistyped amount."
        )
        yield Finding("mlr_out_of_range", "warning", "summary", None, message)
    measured = result.credibility_class != "non-credible"
    if measured and minimum is not None and 0 <= mlr - minimum < limits.narrow_pass_points:
        message = (
            f"The adjusted MLR of {format_mlr(mlr, minimum)} meets the minimum of "
            f"{format_percent(minimum)} by less than {limits.narrow_pass_points} of a point. "
            "Check the reserves and estimates, since a small correction could change the outcome."
        )
        yield Finding("narrow_pass", "warning", "summary", None, message)


def _quality_share(result: Result, limits: Thresholds) -> Iterator[Finding]:
    share = limits.quality_percent_of_premium
    if result.premium > 0 and result.quality * 100 > share * result.premium:
        shown = format_above(result.quality * 100 / result.premium, share)
        message = (
            f"Quality improvement is {shown} of premium, "
            f"more than the usual {format_percent(share)}. Check that each activity qualifies "
            "under 45 CFR 158.150, and move the rest to administrative costs."
        )
        yield Finding("quality_high", "warning", "quality", None, message)


def _per_member_change(result: Result, last: Totals, limits: Thresholds) -> Iterator[Finding]:
    months, last_months = result.member_months, last.member_months
    if months <= 0 or not last_months:
        return
    measures: tuple[tuple[Section, str, Decimal, Decimal | None], ...] = (
        ("premium", "Premium", result.premium, last.premium),
        ("claims", "Incurred claims", result.incurred_claims, last.incurred_claims),
    )
    limit = limits.per_member_change_percent
    for section, label, now, before in measures:
        if not now or not before:
            continue
        # Cross-multiplied, so that a change of exactly the limit is not flagged.
        if is_significant(now * last_months - before * months, before * months, limit):
            message = (
                f"{label} per member month: {format_money(now / months)}, against "
                f"{format_money(before / last_months)} in {last.label}, a change of more than "
                f"{format_percent(limit)}. Check the amounts and the member months."
            )
            yield Finding(f"{section}_per_member_change", "warning", section, None, message)


def _same_totals(result: Result, other: Totals) -> bool:
    ratio = (result.numerator, result.denominator)
    gross = (result.incurred_claims, result.premium)
    return (all(ratio) and ratio == (other.numerator, other.denominator)) or (
        all(gross) and gross == (other.incurred_claims, other.premium)
    )


def _state_records(
    result: Result, records: Totals, threshold: Decimal, is_nil: bool
) -> Iterator[Finding]:
    advice = (
        f"a difference of more than {format_percent(threshold)}. "
        "Correct it, or say in a note why the two differ."
    )
    paid = records.premium
    if (
        paid is not None
        and (result.premium or is_nil)
        and is_significant(result.premium - paid, paid, threshold)
    ):
        message = (
            f"Premium revenue is {format_money(result.premium)} and the state’s records show "
            f"{format_money(paid)}, {advice}"
        )
        yield Finding("premium_off_state_records", "warning", "premium", None, message)
    months, enrolled = result.member_months, records.member_months
    if (
        enrolled is not None
        and (months or is_nil)
        and is_significant(Decimal(months - enrolled), Decimal(enrolled), threshold)
    ):
        message = (
            f"Member months are {months:,} and the state’s records show {enrolled:,}, {advice}"
        )
        yield Finding(
            "member_months_off_state_records", "warning", "membership", "member_months", message
        )
