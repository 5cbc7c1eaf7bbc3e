"""Workbooks: the layout of each sheet, reading cells into a case, and results into cells."""
