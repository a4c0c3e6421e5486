"""The medical loss ratio report, from the engine to the summary for CMS."""

import portal  # noqa: F401 (serves the old names of moved modules)
