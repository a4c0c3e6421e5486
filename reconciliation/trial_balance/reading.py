"""From a file to a trial balance, with a note of all that was used and all that was left."""

import re
from array import array
from collections.abc import Sequence

from msgspec.structs import replace

from portal.reading.errors import Unreadable, quoted
from portal.reading.grid import Sheet
from portal.reading.limits import LEDGERS
from portal.reading.tables import Source, read_sheets
from reconciliation.trial_balance import dating, several_sheets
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
from reconciliation.trial_balance.signs import signs_of
from reconciliation.trial_balance.totals import listed, parents_among, row_numbers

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
    is_chosen = options.sheet is not None and options.sheet in headers
    place = options.sheet or 0 if is_chosen else several_sheets.likeliest(headers, options)
    parts = {} if is_chosen else several_sheets.parts_with(place, headers)
    header = headers[place]
    outline = Outline(
        sheets={n: each.sheet.name for n, each in headers.items()},
        sheet=place,
        figures={heading.column: heading.title for heading in header.figures},
        texts={heading.column: heading.title for heading in header.texts},
        is_every_sheet=bool(parts),
    )
    read = {}
    try:
        for n in parts or [place]:
            columns = choose_columns(headers[n], options)
            outline = replace(outline, used=tuple(used.heading.column for used in columns.used))
            read[n] = _read(headers[n], columns, options, progress)
        balance = several_sheets.together(read, parts, headers, options) if parts else read[place]
    except Question as question:
        question.outline = replace(outline, asked=question.option)
        raise
    names = ", ".join(quoted(sheets[n].name) for n in read)
    used = [Note("used", f"Sheet{'s' * (len(read) > 1)} {names}.")] * (len(sheets) > 1)
    left = [
        Note("warning" if n in headers else "left", f"Sheet {quoted(sheet.name)} was left out.")
        for n, sheet in enumerate(sheets)
        if n not in read and sheet.rows
    ]
    return replace(balance, outline=outline, notes=(*used, *balance.notes, *left))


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
    if all(re.fullmatch(r"[1-9]\d?\.\d{3}", account.number) for account in rows.accounts):
        notes.append(
            Note(
                "warning",
                f"Account numbers such as {quoted(rows.accounts[0].number)} keep their point. If "
                "it is a thousands mark, format the column as text, so that rules match them.",
            )
        )
    slices = _slices(rows, options, notes)
    is_signed, difference = signs_of(rows, slices, options, notes)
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
    # A trial balance that balances as it stands holds no total.
    total = sum(nets)
    proved = [place for place in parents if total and is_numbered and not accounts[place].number]
    if total == sum(nets[place] for place in parents) and is_numbered and sum(parents.values()) > 1:
        proved = list(parents) if total else []
    elif total:
        doubts = [
            f"Row {accounts[place].row}: {quoted(accounts[place].label)} equals the sum of the "
            f"{count} rows under it. If it is their total, map it to no line."
            for place, count in reversed(parents.items())
            if count > 1 and place not in proved
        ]
        notes += listed([Note("warning", doubt) for doubt in doubts], "such rows")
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
            raise Question(f"{where}: {dating.GROWING}", "year_to_date")
        doubt = "The figures grow each month. They were added up: if they are year-to-date, say so."
        notes.append(Note("warning", doubt))
    return slices


def _other_period(header: Header, slices: list[Slice], options: Options) -> list[Note]:
    """A file with no months is taken to be the period's, but its title may say otherwise."""
    if not options.period or any(each.month for each in slices):
        return []
    period = months_between(*options.period)
    for title in header.titles:
        when = when_of(title)[0]
        if when and when.since and when.span and when.span != period:
            text = (
                f"The title says {quoted(title, 80)}. With no months in it, the file is taken to "
                "be the filing's period."
            )
            return [Note("warning", text)]
    return []
