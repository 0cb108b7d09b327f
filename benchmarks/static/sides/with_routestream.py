"""routestream, through the same calls and defaults as `routestream solve`."""

from benchmarks.static.case import Case, Routes
from benchmarks.static.runs import Run
from benchmarks.static.sides import Answer, Search
from benchmarks.static.variants import preset_of
from routestream.instances import node_routes, read_instance, to_problem
from routestream_solver import Budget, compile_kernels, solve


def supports(case: Case) -> bool:
    return True


def prepare(case: Case, run: Run, start: Routes | None) -> Search:
    compile_kernels()
    instance = read_instance(case.path)
    problem = to_problem(instance, case.rounding).problem
    variant = run.side.partition(":")[2]
    preset = preset_of(variant) if variant else "default"
    stops = start and [[node - case.depots for node in route] for route in start]

    def search() -> Answer:
        budget = Budget(seconds=run.seconds, clock=run.clock)
        solution = solve(
            problem, budget, start=stops, seed=run.seed, preset=preset, threads=run.threads
        )
        return Answer(node_routes(instance, solution), solution.iterations)

    return search
