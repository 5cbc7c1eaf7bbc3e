"""Series of measurements: read from files or cells as they come, fitted, and reported."""
