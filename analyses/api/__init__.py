"""The API's routes for the analyses."""
