"""Playing a station's recordings in the browser."""
