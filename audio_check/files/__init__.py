"""Audio files: decoding, seeking, their true lengths, and what time they cover."""
