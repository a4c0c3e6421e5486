"""CMS's published reports, rechecked and compared with."""
