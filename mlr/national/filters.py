from typing import Any

import django_filters
from django.db.models import Q, QuerySet

from mlr.national.models import NationalRow
from mlr.national.recheck import FLAGS, STATUSES
from portal.pages.forms import Form

Rows = QuerySet[NationalRow]


class RowFilter(django_filters.FilterSet):
    search = django_filters.CharFilter(label="Plan or program", method="by_name", max_length=200)
    state = django_filters.ChoiceFilter(label="State", empty_label="All")
    year = django_filters.ChoiceFilter(label="Year", empty_label="All")
    program_type = django_filters.ChoiceFilter(label="Program type", empty_label="All")
    status = django_filters.ChoiceFilter(
        label="Result", choices=list(STATUSES.items()), empty_label="All"
    )
    flag = django_filters.ChoiceFilter(
        label="Only rows with",
        choices=[*FLAGS.items(), ("remittance", "A remittance")],
        method="by_flag",
        empty_label="Anything",
    )

    class Meta:
        form = Form

    def __init__(self, data: Any, rows: Rows) -> None:
        super().__init__(data, rows)
        for name in ("state", "year", "program_type"):
            values = rows.order_by(name).values_list(name, flat=True).distinct()
            self.filters[name].extra["choices"] = [(value, value) for value in values if value]

    def by_name(self, rows: Rows, name: str, words: str) -> Rows:
        return rows.filter(Q(plan__icontains=words) | Q(program__icontains=words))

    def by_flag(self, rows: Rows, name: str, flag: str) -> Rows:
        return (
            rows.filter(remittance__gt=0) if flag == "remittance" else rows.filter(**{flag: True})
        )
