"""How far the verdicts on one recording can be believed: its self-test, and the random sample that a judge hears."""
