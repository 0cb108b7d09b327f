"""Cheapest insertion: finding a request's best place in the plan, and putting it there."""
