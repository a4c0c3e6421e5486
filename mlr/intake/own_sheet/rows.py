"""Which columns of a sheet hold what."""

from msgspec import Struct
from msgspec.structs import replace

from reconciliation.trial_balance.model import NO_COLUMN, Options


class Layout(Struct, frozen=True, kw_only=True):
    """Sheets and columns count from 0."""

    sheet: int
    amount: int
    other_months: int | None = None
    in_parent: int | None = None
    note: int | None = None
    in_thousands: bool = False

    def within(self, options: Options) -> Options:
        beside = {"other_months": self.other_months, "in_parent": self.in_parent, "note": self.note}
        return replace(
            options,
            sheet=self.sheet,
            columns=(self.amount,),
            segment_column=NO_COLUMN,
            beside={name: NO_COLUMN if at is None else at for name, at in beside.items()},
            scale=1_000 if self.in_thousands else 1,
            signs="own",
            year_to_date=False,
        )
