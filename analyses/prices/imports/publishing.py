"""Puts a job's results in the place of the old ones. The caller holds the agency's lock."""

from typing import Any

import msgspec
from django.db.models import QuerySet
from django.utils import timezone

from analyses.prices.calculator.payers import payer_group
from analyses.prices.calculator.results import Contract, Metrics
from analyses.prices.imports import editions, storage
from analyses.prices.imports.work import Findings
from analyses.prices.models import Part, PricedContract, PriceFile, Result
from analyses.prices.reading import file_names
from analyses.prices.reading.report import Report

ROWS_PER_INSERT = 2_000
Stored = list[dict[str, Any]]


def earlier_editions(file: PriceFile, report: Report, parts: Stored) -> list[PriceFile]:
    """The loaded files that this one replaces, the latest last."""
    [rates] = [part["sha256"] for part in parts if part["name"] == file_names.RATES]
    # Every file without rates has the same empty table.
    contents = {file.sha256, rates} if report.rates else {file.sha256}
    new = editions.Edition(file.name, report, frozenset(contents))
    tables = Part.objects.filter(
        file__agency=file.agency, role=Part.Role.READ, name=file_names.RATES
    ).exclude(file=file)
    found = []
    for table in tables.select_related("file").order_by("file__read_at"):
        old = table.file
        assert old.report
        edition = editions.Edition(old.name, old.report, frozenset({old.sha256, table.sha256}))
        if editions.is_same(new, edition):
            found.append(old)
    return found


def save_reading(file: PriceFile, report: Report, parts: Stored, earlier: list[PriceFile]) -> None:
    for old in earlier:
        old.contracts.update(file=file)  # so that `save_findings` keeps their addresses
        delete(old)
    file.stored_report = msgspec.to_builtins(report)
    file.of_hospital = report.format.is_hospital
    file.read_at = timezone.now()
    file.replaced = ", ".join(old.name for old in earlier) or file.replaced
    file.save(update_fields=["stored_report", "of_hospital", "read_at", "replaced"])
    _swap_parts(file, Part.Role.READ, parts)


def save_findings(file: PriceFile, findings: Findings, parts: Stored, revision: int) -> None:
    rows = [_contract_row(file, contract) for contract in findings.contracts]
    # A contract keeps its number in the database, so links to it outlive a new reading.
    numbers = {_names(old): old.pk for old in file.contracts.defer("rejected", "set_aside")}
    for row in rows:
        row.pk = numbers.pop(_names(row), None)
    _delete_contracts(file.contracts.all())
    PricedContract.objects.bulk_create(rows, ROWS_PER_INSERT)
    for start in range(0, len(rows), ROWS_PER_INSERT // 10):
        chunk = slice(start, start + ROWS_PER_INSERT // 10)
        Result.objects.bulk_create(
            _result_row(row, service, metrics)
            for row, contract in zip(rows[chunk], findings.contracts[chunk], strict=True)
            for service, metrics in contract.metrics.items()
        )
    file.notes, file.citations = findings.notes, findings.citations
    file.stored_hospital = msgspec.to_builtins(findings.hospital)
    file.priced_revision = revision
    file.save(update_fields=["notes", "citations", "stored_hospital", "priced_revision"])
    _swap_parts(file, Part.Role.PRICED, parts)


def delete(file: PriceFile) -> None:
    storage.discard([file, *file.parts.all()])
    _delete_contracts(file.contracts.all())
    file.delete()


def _delete_contracts(contracts: QuerySet[PricedContract]) -> None:
    Result.objects.filter(contract__in=contracts).delete()
    contracts.only("pk").delete()


def _swap_parts(file: PriceFile, role: Part.Role, parts: Stored) -> None:
    old = file.parts.filter(role=role)
    storage.discard(old)
    old.delete()
    Part.objects.bulk_create(Part(file=file, role=role, **fields) for fields in parts)


def _names(row: PricedContract) -> tuple[str, str, str]:
    # A hospital's key changes when it is matched, but its file has only the one provider.
    return ("" if row.from_hospital else row.provider_key, row.payer, row.plan)


def _contract_row(file: PriceFile, contract: Contract) -> PricedContract:
    return PricedContract(
        agency_id=file.agency_id,
        file=file,
        number=contract.number,
        part=contract.part,
        from_hospital=file.of_hospital,
        provider_key=contract.provider.key,
        provider=contract.provider.name,
        state=contract.provider.state,
        is_hospital=contract.provider.is_hospital,
        payer=contract.payer,
        payer_group=payer_group(contract.payer),
        plan=contract.plan,
        line_of_business=contract.line_of_business,
        rejected=contract.rejected,
        set_aside=contract.set_aside,
    )


def _result_row(contract: PricedContract, service: str, metrics: Metrics) -> Result:
    return Result(
        contract=contract,
        service=service,
        national=metrics.percent_of_national_medicare,
        local=metrics.percent_of_local_medicare,
        expected=metrics.percent_of_expected,
        usable=metrics.percent_usable,
        codes=metrics.codes,
        usable_codes=metrics.usable_codes,
        equal_weights=metrics.equal_weights,
    )
