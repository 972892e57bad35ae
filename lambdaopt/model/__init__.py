"""What a user describes, as plain values that answer for themselves."""
