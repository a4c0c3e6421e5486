"""Stored files: written once, counted against a quota, scanned, and served only as downloads."""

from portal.files.scanning import Infected, NotScanned
from portal.files.stored import StoredFile, store, store_upload

__all__ = ["Infected", "NotScanned", "StoredFile", "store", "store_upload"]
