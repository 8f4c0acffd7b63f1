"""Getting OpenAI's Whisper, and running it quickly on short clips."""
