"""Finding a sheet's header, however many rows it takes, and what each column under it holds."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, pairwise

from portal.reading.grid import Cell, Sheet, Value
from portal.reading.numbers import parse_date
from portal.reading.tables import ROWS_SEARCHED_FOR_HEADER, plain_words
from reconciliation.trial_balance import labels
from reconciliation.trial_balance.amounts import is_figure, number_in
from reconciliation.trial_balance.headings import SEGMENTS, Heading, heading_of
from reconciliation.trial_balance.model import Options, names_of
from reconciliation.trial_balance.months import when_of

SAMPLE = 60
SIDES = dict.fromkeys(("d", "dr", "db", "debit"), 1) | dict.fromkeys(("c", "cr", "credit"), -1)
_OF_THE_RECORD = re.compile(r"last|latest|creat|open|modif|updat|chang|enter|print", re.IGNORECASE)
_TIME = re.compile(r"(?:19|20)\d\d(?:[./]?0?[01]\d)?|\d\d?\.(?:19|20)\d\d")


@dataclass
class Header:
    sheet: Sheet
    rows: list[int]  # none, where the figures start at once
    body: list[int]
    titles: list[str]
    figures: list[Heading] = field(default_factory=list)
    texts: list[Heading] = field(default_factory=list)
    number: Heading | None = None
    names: list[Heading] = field(default_factory=list)

    def text_of(self, kind: str) -> Heading | None:
        return next((heading for heading in self.texts if heading.kind == kind), None)

    def at(self, column: int) -> Heading | None:
        return next((h for h in self.figures + self.texts if h.column == column), None)

    def address(self, heading: Heading) -> str:
        return self.sheet.address((self.rows or self.body)[-1 if self.rows else 0], heading.column)

    def account_in(self, row: int) -> tuple[Value, ...]:
        headings = [self.number] if self.number else self.names
        return tuple(self.sheet.cell(row, heading.column).value for heading in headings)

    def segment_column(self, options: Options) -> Heading | None:
        if options.segment_column is not None:
            return self.at(options.segment_column)
        named = [heading for heading in self.texts if heading.kind == "segment"]
        named.sort(key=_likelihood)
        others = [h for h in self.texts if h.kind in ("", "other") and h not in self.names]
        wanted = set(map(plain_words, options.wanted_segments))
        for heading in named + others if wanted else ():
            values = {self.sheet.cell(row, heading.column).value for row in self.body}
            if any(wanted & names_of(labels.tidy(value)) for value in islice(values, 1000)):
                return heading
        return named[0] if named else None


def _likelihood(heading: Heading) -> tuple[int, bool]:
    words = plain_words(heading.text)
    place = next((n for n, each in enumerate(SEGMENTS) if re.search(each, words)), len(SEGMENTS))
    return place, _mostly(heading.sample, is_figure)


def header_of(sheet: Sheet) -> Header | None:
    """None for a sheet with no amounts beside labels."""
    numbers = sorted(sheet.rows)
    rows = _header_rows(sheet, numbers[:ROWS_SEARCHED_FOR_HEADER])
    body = [number for number in numbers if not rows or number > rows[-1]]
    above = [n for n in numbers[:ROWS_SEARCHED_FOR_HEADER] if rows and n < rows[0]]
    header = Header(sheet, rows, body, [row_text(sheet, number) for number in above])
    width = max((len(sheet.rows[number]) for number in rows + body), default=0)
    headings = [heading_of(c, parts) for c, parts in enumerate(_stacks(sheet, rows, width))]
    _take_samples(header, headings)
    _sort_columns(header, [heading for heading in headings if heading.sample or heading.text])
    has_figures = any(heading.sample for heading in header.figures)
    return header if has_figures and (header.number or header.names) else None


def row_text(sheet: Sheet, number: int) -> str:
    return " ".join(labels.tidy(cell.value) for cell in sheet.filled_cells(number))


def _is_data(cells: Sequence[Cell]) -> bool:
    """Years and the numbers of periods are headings, though they are figures too."""
    figures = [cell.text() for cell in cells if is_figure(cell) and cell.text() != "-"]
    if all(_TIME.fullmatch(text) for text in figures) or _are_day_numbers(figures):
        return False
    run = [str(number) for number in range(len(figures) + 1)]
    return len(figures) < 3 or figures not in (run[:-1], run[1:])


def _are_day_numbers(texts: Sequence[str]) -> bool:
    """Dates a month apart, in cells that have lost their format."""
    if len(texts) < 2 or not all(re.fullmatch(r"4\d{4}", text) for text in texts):
        return False
    return all(28 <= int(later) - int(earlier) <= 31 for earlier, later in pairwise(texts))


def _score(cells: Sequence[Cell]) -> int:
    headings = [heading_of(cell.column, [cell.value]) for cell in cells[:60]]
    if _are_day_numbers([cell.text() for cell in cells if is_figure(cell)]):
        return len(cells) + 2
    labelled = any(heading.kind in ("account", "name") for heading in headings)
    figures = [is_figure(cell) for cell in cells]
    if sum(figures) and not labelled and cells[0].column == 0 and (figures[0] or sum(figures) < 2):
        return 0
    if len(cells) == 1 and (cells[0].column == 0 or headings[0].rest):
        return 0
    known = sum(bool(h.kind) or (h.is_of_figures and not h.rest) for h in headings)
    return known + 2 * labelled


def _header_rows(sheet: Sheet, numbers: list[int]) -> list[int]:
    cells = {number: list(sheet.filled_cells(number)) for number in numbers}
    best, most, data, run = 0, 0, 0, 0
    for number in numbers:
        if _is_data(cells[number]):
            data, run = data + 1, run + 1
            if run == 8 or (best and run == 3 and most >= 3):
                break
            continue
        run, score = 0, _score(cells[number])
        if not score and not data and most <= 1 and len(cells[number]) > 1:
            score = not any(map(is_figure, cells[number]))
        # Under a row of figures, only a plain header is one: those above are a report's settings.
        if score and (score > max(most, 3) if data else score >= most):
            best, most = number, score
    if not best:
        return []

    def is_heading(number: int) -> bool:
        row = cells.get(number, [])
        return bool(row) and row[-1].column > 0 and not _is_data(row)

    rows = [best]
    while len(rows) < 4 and is_heading(rows[0] - 1) and not _is_title(cells[rows[0] - 1]):
        rows.insert(0, rows[0] - 1)
    while len(rows) < 5 and is_heading(rows[-1] + 1) and _is_lower_heading(cells[rows[-1] + 1]):
        rows.append(rows[-1] + 1)
    return rows


def _is_title(cells: list[Cell]) -> bool:
    first = heading_of(0, [cells[0].value])
    if len(cells) == 1:
        return bool(first.rest or (first.when and first.when.since))
    return cells[0].column == 0 and first.kind not in ("account", "name") and len(cells) == 2


def _is_lower_heading(cells: list[Cell]) -> bool:
    headings = [heading_of(cell.column, [cell.value]) for cell in cells]
    if any(map(is_figure, cells)) and cells[0].column == 0 and not headings[0].kind:
        return False
    if headings[0].kind == "account" and len(cells) > 2 and not any(map(is_figure, cells)):
        return True
    return all(h.kind or (h.is_of_figures and not h.rest) for h in headings) and (
        len(cells) > 1 or headings[0].role != "total"
    )


def _stacks(sheet: Sheet, rows: list[int], width: int) -> list[list[Value]]:
    """The cells over each column. One that is merged over several is saved in the first only."""
    grid = [[sheet.cell(row, column).value for column in range(width)] for row in rows]
    for row in grid:
        figures = [labels.tidy(value) for value in row if is_figure(Cell(value, sheet, 0, 0))]
        if _are_day_numbers(figures):
            row[:] = [parse_date(v) if labels.tidy(v) in figures else v for v in row]
        elif len(figures) >= 3:
            row[:] = [f"Period {labels.tidy(v)}" if _is_small(v) else v for v in row]
    for upper, lower in reversed(list(pairwise(grid))):
        repeats, last = Counter(lower), None
        for column, value in enumerate(lower):
            if upper[column] is not None:
                last = upper[column] if value is not None else None
            elif value is not None and (repeats[value] > 1 or when_of(value)[0]):
                upper[column] = last
    return [[row[column] for row in grid if row[column] is not None] for column in range(width)]


def _is_small(value: Value) -> bool:
    return bool(re.fullmatch(r"\d\d?", labels.tidy(value)))


def _take_samples(header: Header, headings: list[Heading]) -> None:
    sheet, wanting = header.sheet, list(headings)
    repeated = [sheet.rows[row] for row in header.rows]
    for number in header.body:
        values = sheet.rows[number]
        if values in repeated:
            continue
        for heading in wanting:
            if heading.column < len(values) and values[heading.column] is not None:
                heading.sample.append(sheet.cell(number, heading.column))
                if len(heading.sample) == SAMPLE:
                    wanting = [each for each in wanting if each is not heading]
        if not wanting:
            break


def _mostly(cells: Sequence[Cell], test: Callable[[Cell], object]) -> bool:
    return 2 * sum(bool(test(cell)) for cell in cells) >= max(len(cells), 1)


def _is_code(cell: Cell) -> bool:
    return labels.as_code(labels.tidy(cell.value)) is not None


def _is_amount(cell: Cell) -> bool:
    """And no code, such as a fund's."""
    return is_figure(cell) and not re.fullmatch(r"\d{1,4}|0\d+", cell.text())


def is_month(cell: Cell) -> bool:
    when, rest = when_of(cell.value)
    return bool(when and when.is_monthly and not plain_words(rest))


def _is_period(cell: Cell) -> bool:
    return _is_small(cell.value) or (number_in(cell) is None or is_month(cell))


def _sort_columns(header: Header, headings: list[Heading]) -> None:
    for heading in headings:
        sample = heading.sample
        if sample and all(plain_words(cell.value) in SIDES for cell in sample):
            heading.kind = "side"
        elif heading.kind == "month" and not _mostly(sample, _is_period):
            heading.kind = "" if heading.role or not sample else "month"
        elif not heading.text and _mostly(sample, is_month) and not _mostly(sample, is_figure):
            heading.kind = "month"
        elif heading.kind == "segment" and header.figures and _mostly(sample, _is_amount):
            is_budget = plain_words(heading.text) == "plan"
            heading.kind, heading.role = "", "comparison" if is_budget else heading.role
        is_figures = _mostly(sample, is_figure) or (
            heading.is_of_figures and (not heading.rest or any(map(is_figure, sample)))
        )
        if not heading.kind and (is_figures or not sample):
            header.figures.append(heading)
        else:
            header.texts.append(heading)
    _find_labels(header)
    if not header.text_of("month") and not any(heading.when for heading in header.figures):
        _find_months(header)


def _find_months(header: Header) -> None:
    """Under any heading, dates are the rows' months if each account has several. The day on
    which an account was opened or last used is not."""
    for heading in header.texts + header.figures:
        sample = heading.sample
        if heading.kind or heading is header.number or not sample or not all(map(is_month, sample)):
            continue
        if _OF_THE_RECORD.search(heading.text):
            continue
        rest = replace(header, names=[h for h in header.names if h is not heading])
        cells = (header.sheet.cell(row, heading.column) for row in header.body)
        pairs = {(rest.account_in(cell.row), cell.value) for cell in cells if not cell.is_blank}
        if 2 * len(pairs) >= 3 * len({account for account, _ in pairs}):
            heading.kind, header.names = "month", rest.names
            if any(each is heading for each in header.figures):
                header.figures.remove(heading)
                header.texts.append(heading)
            return


def _find_labels(header: Header) -> None:
    texts = [heading for heading in header.texts if heading.sample]
    named = [heading for heading in texts if heading.kind in ("account", "name")]
    unknown = [heading for heading in texts if not heading.kind]

    def holds_numbers(heading: Heading) -> bool:
        sample = [cell for cell in heading.sample if not labels.says_total(cell.text())]
        codes = sum(map(_is_code, sample))
        return codes > 0 and 3 * codes >= len(sample)

    number = next((h for h in named if h.kind == "account" and holds_numbers(h)), None)
    # A column of figures that comes before every label numbers the accounts, or the rows.
    first = min((heading.column for heading in named + unknown), default=1)
    before = [h for h in header.figures if h.column < first and not h.is_of_figures]
    before = before if len(header.figures) > len(before) else []
    for heading in before:
        header.figures.remove(heading)
        header.texts.append(heading)
    if number is None:
        long = [h for h in before[::-1] if _mostly(h.sample, lambda cell: len(cell.text()) > 2)]
        others = [] if any(heading.kind == "account" for heading in named) else unknown
        number = next(filter(holds_numbers, long + others), None)
    header.number = number
    header.names = [h for h in named if h is not number and not (number and holds_numbers(h))]
    start = min((heading.column for heading in header.figures), default=0)
    others = [heading for heading in unknown if heading is not number]
    leading = [h for h in others if h.column < start and not (header.names and h.text)]
    header.names = sorted(header.names + leading, key=lambda h: h.column) or others[:2]
    if not header.names and not number:
        header.names = [h for h in texts if h.kind == "other" and h.column < start][-1:]
