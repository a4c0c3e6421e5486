"""All that an admin sets up: periods, plans, contracts and rulebooks."""
