"""Migration from MathCad: reading a worksheet, making a case of it, and comparing the two."""
