"""One file for each command: its public function, which checks the arguments and does the work."""
