"""The optional rules and prices of a route, a file for each. `plan.evaluation` calls them."""
