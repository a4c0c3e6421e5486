"""Where a filing's MLR falls among published plans of its type."""

from dataclasses import dataclass
from decimal import Decimal
from statistics import median

from mlr.engine import format_mlr
from mlr.models import Version
from mlr.national.models import NationalTable
from portal.charts import Chart, Reference, histogram
from portal.reading.tables import plain_words

FEWEST_PEERS = 5
CHART_LIMITS = (70, 110)


@dataclass(frozen=True)
class Standing:
    program_type: str
    ratio: Decimal
    minimum: Decimal | None
    peers: tuple[Decimal, ...]
    years: tuple[int, ...]

    @property
    def has_enough_peers(self) -> bool:
        return len(self.peers) >= FEWEST_PEERS

    @property
    def shown_ratio(self) -> str:
        return format_mlr(self.ratio, self.minimum)

    @property
    def lower(self) -> int:
        return sum(peer < self.ratio for peer in self.peers)

    @property
    def percent_lower(self) -> int:
        return self.lower * 100 // len(self.peers)

    @property
    def median(self) -> Decimal:
        return median(self.peers)

    @property
    def span(self) -> str:
        ends = dict.fromkeys(map(str, (*self.years[:1], *self.years[-1:])))
        return " to ".join(ends)

    @property
    def chart(self) -> Chart:
        return histogram(
            f"Published MLRs: {self.program_type}",
            self.peers,
            x_label="Adjusted MLR",
            count_label="Reports",
            limits=CHART_LIMITS,
            marked=Reference("This filing", self.ratio),
        )


def standings(table: NationalTable, version: Version) -> list[Standing]:
    """One for each of the contract's program types. Repeated figures count once."""
    if version.adjusted_mlr is None:  # a nil report
        return []
    usable = table.rows.filter(published_mlr__gt=0, is_repeat=False)
    published_types = set(usable.values_list("program_type", flat=True).order_by().distinct())
    found = []
    for program_type in version.filing.program_types:
        spellings = [name for name in published_types if _kind(name) == _kind(program_type)]
        peers = list(usable.filter(program_type__in=spellings).values_list("published_mlr", "year"))
        found.append(
            Standing(
                program_type,
                version.adjusted_mlr,
                version.minimum_mlr,
                tuple(ratio for ratio, _ in peers if ratio is not None),
                tuple(sorted({year for _, year in peers if year})),
            )
        )
    return found


def _kind(program_type: str) -> str:
    """CMS writes both “Dental only” and “Dental”."""
    return plain_words(program_type).removesuffix(" only")
