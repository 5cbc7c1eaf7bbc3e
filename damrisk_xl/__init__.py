"""Probability of failure of dams, from an Excel workbook to a verdict against the norm."""
