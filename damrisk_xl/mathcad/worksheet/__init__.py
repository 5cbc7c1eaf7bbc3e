"""Reads and evaluates a MathCad worksheet. Knows nothing of dams."""
