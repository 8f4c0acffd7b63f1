"""Finds the QSOs that a log claims on the station's recording."""
