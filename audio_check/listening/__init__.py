"""What every mode shares: the listener's steps, and the search of a tape for a log's claims."""
