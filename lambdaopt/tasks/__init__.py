"""One function for each command. They compute; `results` words what they find."""
