"""A plan with one filing in the period is sent to that filing's own pages."""
