"""How much input the program accepts. The biggest real contest logs hold about 15,000 QSOs in 1.2 MB."""

MAX_FILE_BYTES = 20_000_000
MAX_LINE_CHARS = 4_000
MAX_QSOS_PER_LOG = 100_000
# A file that is not a log at all would otherwise give a problem for each of its lines.
MAX_WARNINGS_PER_LOG = 200
