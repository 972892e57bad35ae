"""Rows as a LaTeX table, which needs only the package booktabs."""
