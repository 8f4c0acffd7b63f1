"""How much input the program accepts. The biggest real contest logs hold about 15,000 QSOs in 1.2 MB."""

MAX_FILE_BYTES = 20_000_000
MAX_LINE_CHARS = 4_000
MAX_QSOS_PER_LOG = 100_000
# A file that is not a log at all would otherwise give a problem for each of its lines.
MAX_WARNINGS_PER_LOG = 200
# A ZIP archive, a gzip file or a letter: how many may be one inside another, and what one may hold in all.
MAX_NESTING = 3
MAX_FILES_IN_CONTAINER = 20_000
MAX_LETTER_BYTES = 200_000_000
MAX_UNPACKED_LOGS_BYTES = 500_000_000
MAX_UNPACKED_AUDIO_BYTES = 20_000_000_000
