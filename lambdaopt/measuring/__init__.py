"""From simulated counts to values of a known precision, for every command that simulates."""
