"""A report as the command line shows it."""

from analyses.prices.reading.report import Report


def summary(report: Report) -> str:
    lines = [": ".join(filter(None, [report.format.label, report.source.name]))]
    lines.append(f"Rates kept: {report.rates:,}")
    lines += [f"Dropped, {reason}: {count:,}" for reason, count in report.dropped.items()]
    others = {
        "Items kept for their gross or cash charge alone": report.charges,
        "Providers": report.providers,
        "Addresses listed, not fetched": report.addresses,
    }
    lines += [f"{label}: {count:,}" for label, count in others.items() if count]
    lines += [f"Warning: {warning}" for warning in report.warnings]
    # A file's own text must not steer the terminal.
    return "\n".join("".join(filter(str.isprintable, line)) for line in lines)
