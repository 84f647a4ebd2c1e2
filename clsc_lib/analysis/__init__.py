"""Questions about a design: what if, why is there none, what is a capacity worth, and how do two differ."""
