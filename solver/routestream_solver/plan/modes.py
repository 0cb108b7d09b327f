"""The common kinds of problem, for which the hottest kernels have a copy of their own."""

from routestream_solver.jit.compiler import inline
from routestream_solver.plan.workspace import Workspace


@inline
def is_plain_and_unpriced(w: Workspace) -> bool:
    """Whether distance, windows and one sum of loads are all that there is to a move."""
    return not (w.rich or w.priced or w.longest_setup)


@inline
def has_even_time(w: Workspace) -> bool:
    """Whether every leg and stop takes the same time for every vehicle, whenever it is reached."""
    uneven = w.traffic_count or w.has_gaps or w.has_depot_hours or w.longest_setup
    return not (uneven or w.mixed_travel or w.uses.service_factor)


@inline
def has_only_windows(w: Workspace) -> bool:
    """Whether time is even and has no price, and windows are its only limits."""
    limits = w.tracks_duty or w.uses.max_ride or w.uses.last_start
    return has_even_time(w) and not (limits or w.priced or w.breaking_ties or w.balance_cost)


@inline
def has_bare_points(w: Workspace) -> bool:
    """Whether a leg's length and duration are one straight line, and a change costs nothing."""
    return not (w.matrix_width or w.has_durations or w.change_cost)
