"""A case and its validation, the norms and the assessment. It knows nothing of cells."""
