"""What every part uses: checks of input, errors, progress, records and plain text."""
