"""Designs of experiments and their analysis: `taguchi`, `surface` and `anova`. The caller runs the experiments."""
