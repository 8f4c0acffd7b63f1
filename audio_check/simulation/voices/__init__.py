"""Synthetic and recorded voices, and what they say."""
