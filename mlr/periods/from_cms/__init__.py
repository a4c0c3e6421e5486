"""A state's plans, contracts and past years, taken from the reports that CMS publishes."""
