"""From a file to a trial balance, with a note of all that was used and all that was left."""

from array import array
from collections.abc import Sequence

from msgspec.structs import replace

from portal.reading.errors import Unreadable, quoted
from portal.reading.grid import Sheet
from portal.reading.limits import LEDGERS
from portal.reading.tables import Source, read_sheets
from reconciliation.trial_balance import dating
from reconciliation.trial_balance.amounts import is_figure, scale_in
from reconciliation.trial_balance.columns import Columns, choose_columns
from reconciliation.trial_balance.header import Header, header_of, row_text
from reconciliation.trial_balance.headings import heading_of
from reconciliation.trial_balance.model import (
    NO_MONTH,
    Note,
    Options,
    Outline,
    Question,
    Slice,
    TrialBalance,
)
from reconciliation.trial_balance.months import months_between, when_of
from reconciliation.trial_balance.rows import Progress, Rows
from reconciliation.trial_balance.totals import cents_text, listed, parents_among, row_numbers

_UNITS = {1_000: "thousands", 1_000_000: "millions"}


def read_trial_balance(source: Source, options: Options | None = None) -> TrialBalance:
    """Raises Unreadable, with every bad cell, or Question for what only a person can settle."""
    return from_sheets(read_sheets(source, LEDGERS), options or Options())


def from_sheets(
    sheets: Sequence[Sheet], options: Options, progress: Progress | None = None
) -> TrialBalance:
    headers = {n: header for n, sheet in enumerate(sheets) if (header := header_of(sheet))}
    if not headers:
        raise Unreadable(
            "No sheet has amounts beside labels. Give each account or line in one column, and its "
            "amount in another."
        )
    place = options.sheet if options.sheet in headers else _likeliest(headers, options)
    header = headers[place]
    outline = Outline(
        sheets={n: each.sheet.name for n, each in headers.items()},
        sheet=place,
        figures={heading.column: heading.title for heading in header.figures},
        texts={heading.column: heading.title for heading in header.texts},
    )
    others = [
        Note(
            "warning" if n in headers and not sheet.hidden else "left",
            f"Sheet {quoted(sheet.name)} was left out.",
        )
        for n, sheet in enumerate(sheets)
        if n != place and sheet.rows
    ]
    try:
        columns = choose_columns(header, options)
        outline = replace(outline, used=tuple(used.heading.column for used in columns.used))
        balance = _read(header, columns, options, progress)
    except Question as question:
        question.outline = outline
        raise
    used = [Note("used", f"Sheet {quoted(header.sheet.name)}.")] * bool(others)
    return replace(balance, outline=outline, notes=(*used, *balance.notes, *others))


def _likeliest(headers: dict[int, Header], options: Options) -> int:
    wanted = {name.casefold() for name in options.wanted_segments}

    def promise(place: int) -> tuple[bool, ...]:
        header = headers[place]
        named = heading_of(0, [header.sheet.name])
        return (
            not header.sheet.hidden,
            named.role != "comparison",
            header.sheet.name.casefold() in wanted,
            any(heading.side for heading in header.figures),
            any(heading.kind in ("account", "name") for heading in header.texts),
            len(header.body) > 5,
        )

    return max(headers, key=promise)


def _read(
    header: Header, columns: Columns, options: Options, progress: Progress | None
) -> TrialBalance:
    sheet, notes = header.sheet, list(columns.notes)
    ends = header.body[:3] + header.body[-10:]
    remarks = [row_text(sheet, n) for n in ends if not any(map(is_figure, sheet.filled_cells(n)))]
    said = [*header.titles, *(row_text(sheet, number) for number in header.rows), *remarks]
    scale = options.scale or scale_in(said)
    if scale > 1:
        notes.append(Note("used", f"Dollars are in {_UNITS[scale]}. Member months are not."))
    rows = Rows(header, columns, options, scale)
    rows.read(progress)
    net = sum(sum(cents) for _, cents in rows.figures.values())
    if rows.debits > 0 and net >= 2 * rows.debits * 0.999 and _credits_are_negative(columns):
        rows = Rows(header, columns, options, scale, credit_sign=1)
        rows.read()
        notes.append(Note("used", "The credits are written with a minus, and are read as credits."))
    rows = _without_parents(rows, notes)
    if not rows.accounts:
        raise Unreadable("The file has totals or headings, but no account with an amount.")
    slices = _slices(rows, options, notes)
    is_signed, difference = _signs(rows, slices, options, notes)
    if options.signs == "credit":
        slices = [
            replace(s, cents=array("q", (-c for _, c in s.figures())).tobytes()) for s in slices
        ]
    top = [n for n in sorted(sheet.rows)[:100] if header.rows and n < header.rows[0]]
    if top:
        notes.append(Note("left", f"{row_numbers(top)}: above the header."))
    segments = tuple(dict.fromkeys(each.segment for each in slices))
    return TrialBalance(
        accounts=rows.accounts,
        slices=slices,
        beside=rows.beside,
        segments=segments if segments != ("",) else (),
        segments_add_up=columns.segments_add_up,
        is_signed=is_signed,
        out_of_balance=difference,
        scale=scale,
        notes=(*notes, *rows.notes(), *_other_period(header, slices, options)),
    )


def _without_parents(rows: Rows, notes: list[Note]) -> Rows:
    """A report may show a heading's sum on the heading. It is proved if the rest then balances."""
    nets = [0] * len(rows.accounts)
    for places, cents in rows.figures.values():
        for place, amount in zip(places, cents, strict=True):
            nets[place] += amount
    accounts, kept = rows.accounts, rows.options.account_rows
    is_numbered = any(account.number for account in accounts)
    if rows.keys.repeats_accounts or not (parents := parents_among(accounts, nets)):
        return rows
    parents = {place: count for place, count in parents.items() if accounts[place].row not in kept}
    proved = [p for p in parents if is_numbered and not accounts[p].number]
    if (total := sum(nets)) == sum(nets[place] for place in parents) and is_numbered:
        proved = list(parents) if total else proved
    elif total:
        doubts = [
            Note(
                "warning",
                f"Row {accounts[p].row}: {quoted(accounts[p].label)} equals the sum of the {count} rows under it. If it is their total, map it to no line.",
            )
            for p, count in reversed(parents.items())
            if count > 1 and p not in proved
        ]
        notes += listed(doubts, "such rows")
    if not proved:
        return rows
    totals = {accounts[place].row for place in proved}
    rows = Rows(
        rows.header, rows.columns, rows.options, rows.amounts.scale, rows.credit_sign, totals
    )
    rows.read()
    return rows


def _credits_are_negative(columns: Columns) -> bool:
    cells = [cell for used in columns.used if used.heading.side < 0 for cell in used.heading.sample]
    return any(
        cell.text().startswith(("-", "(", "<")) or cell.text().endswith("-") for cell in cells
    )


def _slices(rows: Rows, options: Options, notes: list[Note]) -> list[Slice]:
    header, used = rows.header, rows.columns.used
    whens = list(dict.fromkeys(when for _, when in rows.figures if when))
    where = header.address(rows.keys.month or used[0].heading)
    months = dating.place_months(whens, where, header.titles, options, notes) if whens else {}
    slices = []
    while rows.figures:
        segment, when = key = next(iter(rows.figures))
        places, cents = rows.figures.pop(key)
        slices.append(
            Slice(segment, months[when] if when else NO_MONTH, places.tobytes(), cents.tobytes())
        )
    if len(whens) < 2 or options.year_to_date is False:
        return slices
    if options.year_to_date:
        if NO_MONTH in months.values():
            raise Question(
                f"{where}: the months have no dates. Say which is the first.", "first_month"
            )
        return dating.differenced(slices, options, notes)
    said = [heading_of(0, [title]) for title in header.titles]
    if all(each.heading.role in ("ytd", "closing") for each in used):
        raise Question(
            f"{where}: {quoted(used[0].heading.text)} reads as a year-to-date figure, and adding "
            "such months would count each several times. Say whether they are.",
            "year_to_date",
        )
    if dating.looks_cumulative(slices):
        if any(title.role == "ytd" for title in said) or any(
            u.heading.when and u.heading.when.is_day and u.heading.side for u in used
        ):
            raise Question(
                f"{where}: the figures grow from month to month, as year-to-date balances do. Say "
                "whether they are.",
                "year_to_date",
            )
        notes.append(
            Note(
                "warning",
                "The figures grow each month, as year-to-date ones do. They were added as they stand: if they are year-to-date, say so.",
            )
        )
    return slices


def _signs(
    rows: Rows, slices: list[Slice], options: Options, notes: list[Note]
) -> tuple[bool, int]:
    """Whether debits are positive, and by how much the debits then pass the credits."""
    counts = {place for place, account in enumerate(rows.accounts) if account.is_count}
    sums: dict[int, list[int]] = {}
    gross = 0
    for each in slices:
        cents = memoryview(each.cents).cast("q")
        month = sums.setdefault(each.month, [0, 0])
        month[0] += sum(cents)
        month[1] += sum(c for account, c in each.figures() if account in counts) if counts else 0
        gross += sum(map(abs, cents))
    # Statistical accounts may stand outside the balance, or have an offset inside it.
    whole, counted = (sum(column) for column in zip(*sums.values(), strict=True))
    difference = min(whole, whole - counted, key=abs)
    scale = rows.amounts.scale
    slack = min(50 * scale * rows.count, gross // 2000) if scale > 1 else 0
    difference = difference if abs(difference) > slack else 0
    has_sides = (
        rows.amounts.has_marks
        or rows.keys.side is not None
        or any(used.heading.side or used.heading.names_both_sides for used in rows.columns.used)
    )
    is_signed = has_sides or (not difference and gross > 0)
    if options.signs:
        is_signed = options.signs != "own"
    if not is_signed:
        notes.append(
            Note("used", "Each amount is in its line's own sign: revenue and rebates are positive.")
        )
        if not options.signs and abs(difference) * 20 < gross:
            notes.append(
                Note(
                    "warning",
                    f"The amounts add up to {cents_text(difference)}, not 0. If this is a trial balance with credits negative, it is out of balance: mend it, or say that debits are positive.",
                )
            )
        return False, 0
    if difference:
        larger = (
            "Debits exceed credits"
            if (difference > 0) != (options.signs == "credit")
            else "Credits exceed debits"
        )
        notes.append(Note("warning", f"{larger} by {cents_text(abs(difference))}."))
    elif not has_sides:
        positive = "credits" if options.signs == "credit" else "debits"
        notes.append(Note("used", f"The amounts add up to 0, and {positive} are positive."))
    return True, difference


def _other_period(header: Header, slices: list[Slice], options: Options) -> list[Note]:
    """A file with no months is taken to be the period's, but its title may say otherwise."""
    if not options.period or any(each.month for each in slices):
        return []
    period = months_between(*options.period)
    for title in header.titles:
        when = when_of(title)[0]
        if when and when.since and when.span and when.span != period:
            text = f"The title says {quoted(title, 80)}. With no months in it, the file is taken to be the filing's period."
            return [Note("warning", text)]
    return []
