"""What simulated operators send and say, and how."""
