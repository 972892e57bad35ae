"""Uplink logs to networks. `network` picks a reader, and each reader fills a `Heard`."""

from lambdaopt.files.logs.network import measured_network

__all__ = ["measured_network"]
