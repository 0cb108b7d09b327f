"""Breaks each rule of the planner in turn, to see whether the checker notices."""
