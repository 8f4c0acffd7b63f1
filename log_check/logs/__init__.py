"""The parts of a Cabrillo or ERMAK log, each with the spellings that loggers and people use."""
