"""Learning: driving and service times corrected by what is observed.

`estimates.py` has the statistics, `places.py` the service of single places, and `learner.py` takes
observations from `progress` and puts the estimates into the plan.
"""
