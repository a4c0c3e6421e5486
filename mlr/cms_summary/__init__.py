"""The state's summary report to CMS."""
