"""Mail about filings."""
