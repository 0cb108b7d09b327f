"""A request's execution as part of its record, and back."""

from dataclasses import fields
from typing import Any

from routestream.dispatch.model.execution import Evidence, Execution
from routestream_schemas import Report

_UNSET = Execution()


def execution_record(execution: Execution) -> dict[str, Any]:
    """The fields of an execution that are set."""
    values = {field.name: getattr(execution, field.name) for field in fields(execution)}
    return {name: value for name, value in values.items() if value != getattr(_UNSET, name)}


def restore_execution(record: dict[str, Any]) -> Execution:
    """Rebuild an execution. A field that the record lacks keeps its default."""
    execution = Execution(**record)
    if promised := record.get("promised"):
        execution.promised = promised[0], promised[1]
    execution.evidence = {kind: Evidence(*each) for kind, each in execution.evidence.items()}
    execution.etas = [(time, eta) for time, eta in execution.etas]
    if "report" in record:
        execution.report = Report.model_validate(record["report"])
    return execution
