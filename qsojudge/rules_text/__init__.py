"""The rules in plain words, for the judges and for letters to entrants."""
