"""From a table to positions: find every source of one, read each, and see that they agree."""
