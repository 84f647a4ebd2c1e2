"""Trade-offs between objectives: exact fronts, and measures of any front."""
