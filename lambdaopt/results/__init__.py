"""The frozen results of the tasks, with their text and tables."""
