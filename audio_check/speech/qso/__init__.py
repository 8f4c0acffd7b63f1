"""From readings to QSOs: the station's voices, the contacts that they make, and the evidence for each claim."""
