"""Metaheuristics. They see an `Encoding` and nothing else; only `driver` and `polish` know of networks."""
