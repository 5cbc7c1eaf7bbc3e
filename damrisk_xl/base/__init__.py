"""What every layer may import: errors, wording, typed numbers, units, files and the step record."""
