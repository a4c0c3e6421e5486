"""The analyses' part of the demo. No product code imports this package."""
