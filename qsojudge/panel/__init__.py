"""The panel's record beside its rulings: protests, revisions, and what it must still hear."""
