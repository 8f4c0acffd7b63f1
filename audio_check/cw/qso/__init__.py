"""From transmissions to QSOs: the sidetone, the contacts that it makes, and the evidence for each claim."""
