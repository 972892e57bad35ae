"""Capture on the fading channel."""
