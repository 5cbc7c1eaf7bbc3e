"""Laws fitted to measurements. Every estimator takes many sorted samples at once, one in a row, for the bootstrap."""
