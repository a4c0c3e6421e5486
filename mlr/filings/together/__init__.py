"""A plan's filings of one period, side by side and signed in one sitting."""
