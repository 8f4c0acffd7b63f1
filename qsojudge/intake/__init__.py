"""What the panel owes the entrants before any results: the list of logs received, and a letter to each."""
