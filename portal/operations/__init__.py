"""Running an installation: serving, storage, backups and health."""
