"""Logs, rules, the cross-check, scoring, standings and awards."""
