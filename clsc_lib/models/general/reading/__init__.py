"""From the sheets of a `general` network to its structure, with every error and warning on the way."""
