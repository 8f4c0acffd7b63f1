"""From entries to a verdict and points for each QSO."""
