"""From scores to places, teams, sport ranks and awards."""
