"""Phone QSOs: finds the transmissions on a recording and has Whisper test the claimed words against them."""
