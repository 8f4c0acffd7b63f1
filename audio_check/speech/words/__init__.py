"""The words of a phone QSO, the ways to say a call or a number, and the search for them in a reading."""
