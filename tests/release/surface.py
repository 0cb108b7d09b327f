"""Lists the public surface of the importable routestream, one name on a line.

`94aef88.txt` is this script's output for the release:

    git worktree add /tmp/release 94aef88
    PYTHONPATH=/tmp/release/schemas:/tmp/release/solver:/tmp/release/service \
        python tests/release/surface.py > tests/release/94aef88.txt

A line that starts with `required` is something that a caller must give. Every other line is
something that a caller may rely on.
"""

import dataclasses
import enum
import inspect
import re
from importlib import import_module
from typing import Literal, get_args, get_origin

import typer
from fastapi.routing import iter_route_contexts
from pydantic import BaseModel

from routestream.cli.app import COMMANDS
from routestream.cli.settings import ServiceSettings
from routestream.runtime.metrics import Metrics
from routestream.web.app import create_app
from routestream_schemas import INPUT_TOPICS, OUTPUT_TOPICS
from routestream_schemas.catalogue import EVENT_MODELS, OUTPUT_MODELS, TOPIC_OF_TYPE

# Every module of the release that has `__all__`.
EXPORTING_MODULES = (
    "routestream.dispatch",
    "routestream.feeds",
    "routestream.feeds.sheets",
    "routestream.instances",
    "routestream.runtime",
    "routestream.runtime.clients",
    "routestream.simulation",
    "routestream.simulation.checker",
    "routestream.text",
    "routestream.travel",
    "routestream.travel.roads",
    "routestream_schemas",
    "routestream_solver",
)
# A search is a handle that only `Fleet.begin_period` makes. These parts of it hold private types.
OPAQUE = re.compile(r"(argument|required) \S+\.Search |.*\.Search\.(draft|outlook|revisions)$")


def surface():
    """Return every line of the public surface, sorted."""
    parts = (_exports, _commands, _settings, _routes, _messages, _metrics)
    return sorted({line for part in parts for line in part() if not OPAQUE.match(line)})


def _exports():
    for module_name in EXPORTING_MODULES:
        module = import_module(module_name)
        for name in module.__all__:
            path, value = f"{module_name}.{name}", getattr(module, name)
            yield f"export {path}"
            if inspect.isclass(value):
                yield from _members(path, value)
            else:
                yield from _arguments(path, value)


def _members(path, kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("routestream")]
    if issubclass(kind, BaseModel):
        yield from (f"member {path}.{name}" for name in kind.model_fields)
    elif not issubclass(kind, enum.Enum):
        yield from _arguments(path, kind.__new__ if issubclass(kind, tuple) else kind.__init__)
    for base in ours:
        names = {*vars(base), *inspect.get_annotations(base), *_assigned_in_init(base)}
        for name in names - set(dir(BaseModel) if issubclass(kind, BaseModel) else ()):
            if not name.startswith("_"):
                yield f"member {path}.{name}"
                yield from _arguments(f"{path}.{name}", inspect.getattr_static(kind, name, None))


def _assigned_in_init(kind):
    init = vars(kind).get("__init__")
    if not inspect.isfunction(init) or init.__code__.co_filename.startswith("<"):
        return []
    return re.findall(r"self\.(\w+)(?=(?:, self\.\w+)*(?::[^=\n]+)? = )", inspect.getsource(init))


def _arguments(path, function):
    function = inspect.unwrap(getattr(function, "__func__", function))
    if not inspect.isfunction(function) or function.__module__ == "typing":
        return
    parameters = inspect.signature(function).parameters.values()
    given = [each for each in parameters if each.name not in ("self", "cls", "_cls")]
    for position, each in enumerate(given):
        if each.name.startswith("_") or each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            continue
        if each.kind != each.POSITIONAL_ONLY:
            yield f"argument {path} {each.name}"
        if each.kind != each.KEYWORD_ONLY:
            yield f"argument {path} {each.name} at {position}"
        if each.default is each.empty:
            yield f"required {path} {each.name}"


def _commands():
    for name, (module, _) in COMMANDS.items():
        app = typer.Typer(add_completion=False)
        app.command(name)(import_module(f"routestream.cli.{module}").command)
        yield f"command {name}"
        parameters = typer.main.get_command(app).params
        positional = [each for each in parameters if each.param_type_name == "argument"]
        for each in parameters:
            flags = [*each.opts, *each.secondary_opts]
            flags = [f"#{positional.index(each)}"] if each in positional else flags
            yield from (f"flag {name} {flag}" for flag in flags)
            if each.required:
                yield f"required command:{name} {flags[0]}"


def _settings():
    yield from _fields("setting", "settings", ServiceSettings, given=True)


def _routes():
    app = create_app(None)
    for route in iter_route_contexts(app.routes):  # with those that OpenAPI leaves out
        methods = set(route.methods or ())
        if route.path_format == app.openapi_url:
            methods.add("HEAD")  # FastAPI answers it without listing it; test_access.py asks it
        yield from (f"route {method}:{route.path_format}" for method in methods)
    for path, operations in app.openapi()["paths"].items():
        for method, operation in operations.items():
            route = f"{method.upper()}:{path}"
            yield f"route {route}"
            for parameter in operation.get("parameters", ()):
                yield f"route {route} {parameter['name']}"
                if parameter.get("required"):
                    yield f"required {route} {parameter['name']}"


def _messages():
    yield from (f"topic {topic}" for topic in (*INPUT_TOPICS, *OUTPUT_TOPICS))
    yield from (f"topic {topic} {kind}" for kind, topic in TOPIC_OF_TYPE.items())
    for kind, model in (EVENT_MODELS | OUTPUT_MODELS).items():
        yield from _fields("field", kind, model, given=kind in EVENT_MODELS)


def _fields(label, path, annotation, given):
    """List a model's fields and their enumerated values, through every nested model."""
    if get_origin(annotation) is Literal:
        yield from (f"{label} {path} = {value}" for value in get_args(annotation))
    elif get_origin(annotation) is not None:
        for inner in get_args(annotation):
            yield from _fields(label, path, inner, given)
    elif inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        yield f"{label} {path}"
        for name, field in annotation.model_fields.items():
            yield f"{label} {path}.{name}"
            if given and field.is_required():
                yield f"required {path} {name}"
            yield from _fields(label, f"{path}.{name}", field.annotation, given)
    elif inspect.isclass(annotation) and dataclasses.is_dataclass(annotation):
        yield from (f"{label} {path}.{field.name}" for field in dataclasses.fields(annotation))


def _metrics():
    # A labelled metric has no samples until it is used, so its labels are read from the collector.
    for collector, names in Metrics().registry._collector_to_names.items():
        labels = ",".join(getattr(collector, "_labelnames", ()))
        names = names or [family.name for family in collector.collect()]
        yield from (f"metric {name}{{{labels}}}" for name in names if "_created" not in name)


if __name__ == "__main__":
    print("\n".join(surface()))
