"""From the verdicts to each entry's points and its checking report."""
