"""Writes a solution as CVRPLIB does: nodes count from 0, and a depot in a route is a reload."""

from routestream.instances.instance import Instance
from routestream.instances.scaling import Scaled
from routestream_solver.solution import Solution


def node_routes(instance: Instance, solution: Solution) -> list[list[int]]:
    """The nodes that each vehicle visits between leaving its depot and returning."""
    customers, depots = instance.customers.tolist(), instance.depots.tolist()
    return [
        [customers[stop] if stop >= 0 else depots[~stop] for stop in route]
        for route in solution.routes
    ]


def format_solution(instance: Instance, scaled: Scaled, solution: Solution) -> str:
    """A solution in the `.sol` format.

    Where vehicles differ, route k is vehicle k's, and so the empty ones are written too.
    """
    routes = node_routes(instance, solution)
    used = [route for route in routes if route]
    lines = [
        " ".join([f"Route #{number}:", *map(str, route)])
        for number, route in enumerate(used if instance.fleet.is_uniform else routes, 1)
    ]
    cost = solution.cost + solution.lost_prizes - len(used) * scaled.vehicle_price
    lines.append(f"Cost {cost / scaled.cost_unit:.4f}".rstrip("0").rstrip("."))
    return "\n".join(lines) + "\n"
