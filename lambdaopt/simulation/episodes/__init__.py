"""Retries: frames that depend on each other, simulated in episodes that do not."""
