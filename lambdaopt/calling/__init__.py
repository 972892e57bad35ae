"""Calling a task with flat keywords, as the command line and `sweep` do."""
