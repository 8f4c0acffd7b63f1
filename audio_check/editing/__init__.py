"""Signs that a recording was edited."""
