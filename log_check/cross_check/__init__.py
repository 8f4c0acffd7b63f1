"""What the other logs, and the recordings, say about each QSO."""
