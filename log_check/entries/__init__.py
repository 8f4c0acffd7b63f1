"""Who takes part: from logs, the entrant list and rulings to entries with their categories."""
