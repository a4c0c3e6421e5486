from decimal import Decimal

import pytest

from mlr.models import Filing, LineEntry
from portal.prepared import Prepared, update
from tests.support.pages import url


def test_it_gives_what_the_queryset_gives(world, django_assert_num_queries):
    world.fill()
    world.fill(world.other_filing, mlr="80")
    entries = LineEntry.objects.filter(estimate=False).order_by("key")
    for rows in (entries, entries.values(), entries.values_list("key", "amount", "in_parent")):
        prepared = Prepared(rows, "filing_id")
        for filing in (world.filing, world.other_filing, world.foreign_filing):
            assert prepared.all(filing.pk) == list(rows.filter(filing=filing))
    parties = Prepared(Filing.objects.with_parties())
    with django_assert_num_queries(2):
        found = [parties.get(filing.pk) for filing in (world.filing, world.foreign_filing)]
        assert [each.plan.name for each in found] == ["Sagebrush Health", "Harbor Health"]
        assert found[0].texts["preparer.name"] and found[1].period.start.year == 2017
    with pytest.raises(Filing.DoesNotExist):
        parties.get(0)


def test_an_update_reaches_one_row_and_takes_text_as_text(world):
    world.fill()
    world.fill(world.other_filing)
    values = {"amount": Decimal("999999999999.99"), "note": "'; --%s", "in_parent": None}
    update(LineEntry, {"filing": world.filing.pk, "key": "capitation"}, values)
    assert list(LineEntry.objects.filter(note__gt="").values(*values)) == [values]


def test_a_number_too_large_for_the_database_is_not_found(world):
    assert world.client(world.preparer).get(url("mlr:save", 10**30)).status_code == 404
