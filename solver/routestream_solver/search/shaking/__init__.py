"""Shaking (section 4.2): the neighbourhoods that move the search off the plan it has."""
