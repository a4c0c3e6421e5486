"""The ground floor: settings, accounts, access, audit log, jobs, reading files, charts and PDF."""

from portal.moved import serve_old_names

serve_old_names()
