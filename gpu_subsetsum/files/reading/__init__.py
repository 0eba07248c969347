"""From bytes to a table to amounts."""
