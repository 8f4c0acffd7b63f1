"""From marks and gaps to text: timing, the lattice of readings, and testing a claimed text against it."""
