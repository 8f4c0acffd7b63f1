"""Signs that a recording was edited: on the tape itself, and against the partners' tapes. Each is for a judge."""
