"""The audio stage of a run: whose each recording is, and checking it once, here or on a cluster."""
