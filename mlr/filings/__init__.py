"""A filing: its draft, sections and live result; workflow; sign-off; versions and their PDFs."""
