"""Undoing a room's echo, which fills the gaps between marks and can all but cancel a sidetone's own note."""
