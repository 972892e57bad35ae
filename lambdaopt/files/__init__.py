"""Station lists and service areas, read from the files that users have."""
