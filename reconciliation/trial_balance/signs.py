"""Whether a file's debits are positive, and whether it balances."""

from collections import Counter
from collections.abc import Sequence

from reconciliation.trial_balance.model import NO_MONTH, Note, Options, Slice
from reconciliation.trial_balance.months import in_words, months_between
from reconciliation.trial_balance.rows import Rows
from reconciliation.trial_balance.totals import cents_text


def signs_of(
    rows: Rows, slices: Sequence[Slice], options: Options, notes: list[Note]
) -> tuple[bool, int]:
    """Also gives the cents by which the period's debits pass its credits."""
    sums, gross = _sums(rows, slices)
    period = months_between(*options.period) if options.period else sums
    inside = [month for month in sums if month in period] or list(sums)
    difference = sum(sums[month] for month in inside)
    has_sides = rows.amounts.has_marks or rows.keys.side is not None
    has_sides |= any(u.heading.side or u.heading.names_both_sides for u in rows.columns.used)
    off = [month for month in sums if sums[month]]
    sums_to_nothing = bool(sums) and (not difference or 2 * len(off) < len(sums))
    if not (options.signs != "own" if options.signs else has_sides or sums_to_nothing):
        own = "Each amount is in its line's own sign: revenue and rebates are positive."
        notes.append(Note("used", own))
        if not options.signs and abs(difference) * 20 < gross / max(len(sums), 1) * len(inside):
            doubt = (
                f"The amounts add up to {cents_text(difference)}, not 0. If this is a trial "
                "balance with credits negative, it is out of balance: mend it, or say that debits "
                "are positive."
            )
            notes.append(Note("warning", doubt))
        return False, 0
    if options.signs == "credit":
        difference = -difference
    if difference:
        larger = "Debits exceed credits" if difference > 0 else "Credits exceed debits"
        notes.append(Note("warning", f"{larger} by {cents_text(abs(difference))}."))
    elif not has_sides:
        positive = "credits" if options.signs == "credit" else "debits"
        notes.append(Note("used", f"The amounts add up to 0, and {positive} are positive."))
    if off and NO_MONTH not in off and (difference or not {*off} <= {*inside}):
        notes.append(Note("warning", f"These months do not balance: {in_words(off)}."))
    return True, difference


def _sums(rows: Rows, slices: Sequence[Slice]) -> tuple[dict[int, int], int]:
    """Each month's net, for those with any figure, and the sum of all dollars without signs."""
    counts = {place for place, account in enumerate(rows.accounts) if account.is_count}
    whole, counted, gross, figures = Counter[int](), Counter[int](), Counter[int](), Counter[int]()
    for each in slices:
        cents = memoryview(each.cents).cast("q")
        whole[each.month] += sum(cents)
        gross[each.month] += sum(map(abs, cents))
        figures[each.month] += len(cents)
        if counts:
            counted[each.month] += sum(c for account, c in each.figures() if account in counts)
    sums, scale = {}, rows.amounts.scale
    for month in filter(gross.get, gross):
        # Statistical accounts may stand outside the balance, or have an offset inside it.
        net = min(whole[month], whole[month] - counted[month], key=abs)
        has_dollars = not counts or len(counts) < len(rows.accounts)
        rounding = min(50 * scale * figures[month], gross[month] // 2_000) if scale > 1 else 0
        sums[month] = (net if abs(net) > rounding else 0) if has_dollars else whole[month]
    return sums, gross.total() - sum(map(abs, counted.values()))
