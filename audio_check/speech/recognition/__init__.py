"""From sound to readings: finding speech, and reading its letters and numbers."""
