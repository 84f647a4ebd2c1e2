"""From a table as someone laid it out to a row for each key and a column for each value."""
