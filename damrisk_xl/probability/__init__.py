"""Distributions, dependence, estimators and intervals. Knows nothing of dams."""
