"""The judges' folder: the overview, the listening desk and the protocol."""
