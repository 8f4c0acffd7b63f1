"""The results as the folder now stands, and what in them needs a person."""
