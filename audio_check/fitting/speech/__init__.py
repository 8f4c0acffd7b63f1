"""Fitting the networks that find speech and read it."""
