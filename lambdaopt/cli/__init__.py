"""The command line: options in, a library call, a table out.

A task is named as ``lo.task`` or imported where it is used, so that a command loads only its own.
"""
