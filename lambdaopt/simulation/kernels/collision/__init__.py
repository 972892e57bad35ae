"""Peeling on the collision channel."""
