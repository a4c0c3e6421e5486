"""A filing's use of its plan's audited statements: the bridge, and what a change to one does."""
