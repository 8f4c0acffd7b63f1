from log_check.records import Qso

FIRST_MINUTE = 25_000_000
OWN_CALL = "UA3AZZ"


def log(text):
    """From lines such as "0 RL3A 59 001 59 017": minute, call, and the exchanges sent and received."""
    qsos = []
    for line, row in enumerate(text.strip().splitlines(), 1):
        minute, call, *values = row.split()
        sent, received = tuple(values[: len(values) // 2]), tuple(values[len(values) // 2 :])
        qsos.append(Qso("test.log", line, FIRST_MINUTE + int(minute), None, 20, "PH", OWN_CALL, sent, call, received))
    return qsos
