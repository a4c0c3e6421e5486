"""A workbook of several sheets: the likeliest one, or one for each month or segment."""

from collections.abc import Mapping
from functools import reduce

from msgspec.structs import replace

from portal.reading.errors import quoted
from portal.reading.tables import plain_words
from reconciliation.trial_balance import dating
from reconciliation.trial_balance.header import Header
from reconciliation.trial_balance.headings import heading_of
from reconciliation.trial_balance.model import Note, Options, Question, TrialBalance
from reconciliation.trial_balance.months import When

# What a sheet's name makes it: a month, or a segment.
Parts = dict[int, When | str]


def likeliest(headers: Mapping[int, Header], options: Options) -> int:
    wanted = set(map(plain_words, options.wanted_segments))
    year = options.period[1].year if options.period else 0

    def promise(place: int) -> tuple[bool, ...]:
        header = headers[place]
        named = heading_of(0, [header.sheet.name])
        return (
            not header.sheet.hidden,
            named.role != "comparison",
            plain_words(header.sheet.name) in wanted,
            any(heading.side for heading in header.figures),
            any(heading.kind in ("account", "name") for heading in header.texts),
            bool(named.when and named.when.year == year),
            len(header.body) > 5,
        )

    return max(headers, key=promise)


def parts_with(place: int, headers: Mapping[int, Header]) -> Parts:
    """The sheets that are laid out like this one, if they are months or segments of one ledger."""

    def layout(header: Header) -> list[tuple[int, str, str, int]]:
        return [(h.column, h.kind, h.role, h.side) for h in header.figures + header.texts if h.text]

    own = layout(headers[place])
    named = {
        n: heading_of(0, [header.sheet.name])
        for n, header in headers.items()
        if own and layout(header) == own and not header.sheet.hidden
    }
    months: Parts = {n: h.when for n, h in named.items() if h.when and h.when.is_monthly}
    if len({(when.month, when.number) for when in months.values() if isinstance(when, When)}) > 1:
        return months if len(set(months.values())) == len(months) else {}
    segments: Parts = {
        n: headers[n].sheet.name
        for n, heading in named.items()
        if not heading.is_of_figures and not plain_words(heading.text).startswith("sheet")
    }
    return segments if len(segments) > 1 else {}


def together(
    read: Mapping[int, TrialBalance], parts: Parts, headers: Mapping[int, Header], options: Options
) -> TrialBalance:
    names, notes = {n: headers[n].sheet.name for n in read}, list[Note]()
    where = f"Sheet {quoted(names[min(names)])}"
    if len({(each.is_signed, each.scale) for each in read.values()}) > 1:
        raise Question(
            f"{where} and the others differ in their signs or units. Choose one.", "sheet"
        )
    whens = [when for when in parts.values() if isinstance(when, When)]
    months = dating.place_months(whens, where, [], options, notes) if whens else {}
    balances = []
    for n, balance in read.items():
        part = parts[n]
        if isinstance(part, When):
            if len(balance.months) > 1:
                raise Question(f"{where} and the others each hold months. Choose one.", "sheet")
            balance = replace(
                balance, slices=[replace(s, month=months[part]) for s in balance.slices]
            )
        else:
            balance = _as_segment(balance, part)
        balances.append(balance)
        own = (Note(each.kind, f"{names[n]}: {each.text}") for each in balance.notes)
        notes += [note for note in own if note.kind != "used" or n == min(read)]
    whole = reduce(TrialBalance.with_figures_of, balances)
    if whens and whole.months and options.year_to_date:
        whole = replace(whole, slices=dating.differenced(whole.slices, options, notes))
    elif whens and options.year_to_date is None and dating.looks_cumulative(whole.slices):
        raise Question(f"{where}: {dating.GROWING}", "year_to_date")
    return replace(whole, notes=tuple(notes), segments_add_up=bool(whens) and whole.segments_add_up)


def _as_segment(balance: TrialBalance, name: str) -> TrialBalance:
    def within(segment: str) -> str:
        return name if segment in ("", name) else f"{name} / {segment}"

    return replace(
        balance,
        slices=[replace(each, segment=within(each.segment)) for each in balance.slices],
        beside=[replace(each, segment=within(each.segment)) for each in balance.beside],
        segments=tuple(map(within, balance.segments or ("",))),
    )
