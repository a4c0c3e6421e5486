"""Editing a rulebook in the browser, as a draft that is always valid."""
