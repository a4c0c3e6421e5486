"""Made-up data and one-click sign-in. No product code imports this package."""
