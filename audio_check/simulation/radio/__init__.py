"""The simulated band, transmitter, receiver and recorder."""
