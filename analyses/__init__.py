"""A reviewer's analyses, each a pure calculator and its pages."""

import portal  # noqa: F401 (serves the old names of moved modules)
