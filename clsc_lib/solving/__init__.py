"""From a gurobipy model to an audited result."""
