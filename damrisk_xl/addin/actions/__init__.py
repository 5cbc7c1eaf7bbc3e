"""What each ribbon button does."""
