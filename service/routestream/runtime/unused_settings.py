"""Warns of settings that have no effect, so that nobody relies on them."""

import os
import re
from pathlib import Path

import structlog

from routestream.runtime.settings import PREFIX, Settings
from routestream_schemas.spelling import nearest

# Variables that are read elsewhere: the settings file, the solver's cache, and the tests.
_OTHER_USES = re.compile(r"CONFIG|CACHE_DIR|TEST_\w+")
# For each service NAME, Kubernetes sets NAME_SERVICE_HOST, NAME_SERVICE_PORT[_PORTNAME], NAME_PORT
# and NAME_PORT_8080_TCP[_ADDR|_PORT|_PROTO] in every pod.
_KUBERNETES = re.compile(r"(\w+_)?(SERVICE_(HOST|PORT(_\w+)?)|PORT_\d+_(TCP|UDP|SCTP)(_\w+)?)")
_KUBERNETES_ADDRESS = re.compile(r"(tcp|udp|sctp)://")
# The container image names its volume whether or not it is run on Kafka.
_IMAGE_DATA_DIR = Path("/data")

log = structlog.get_logger()


def warn_of_unknown_variables(kind: type[Settings]) -> None:
    """Log each `ROUTESTREAM_*` variable that is no setting of `kind`. Never log its value."""
    known = [name.upper() for name in kind.model_fields]
    for variable, value in sorted(os.environ.items()):
        if not variable.upper().startswith(PREFIX):
            continue
        name = variable.upper().removeprefix(PREFIX)
        if name.partition("__")[0] in known or _OTHER_USES.fullmatch(name):
            continue
        if _KUBERNETES.fullmatch(name) or _KUBERNETES_ADDRESS.match(value):
            continue
        meant = PREFIX + _meant(name, kind)
        log.warning(f"{variable} is not a setting, and is ignored; did you mean {meant}?")


def warn_of_unused_settings(settings: Settings) -> None:
    """Log the settings that were given but belong to the other transport."""
    given = settings.model_fields_set
    if settings.kafka and "data_dir" in given and settings.data_dir != _IMAGE_DATA_DIR:
        log.warning(
            "--data-dir is ignored with --kafka, which keeps all state in Kafka; "
            "`routestream backup` and `routestream restore` move an embedded service's state there"
        )
    if not settings.kafka and "partitions" in given:
        log.warning("--partitions is ignored without --kafka: the embedded log has one partition")


def warn_of_other_partition_count(settings: Settings, count: int) -> None:
    """Log that `partitions` was given, if the topics already exist with another `count`."""
    if (
        settings.kafka
        and "partitions" in settings.model_fields_set
        and count != settings.partitions
    ):
        log.warning(
            f"--partitions {settings.partitions} is ignored: the topics already exist, "
            f"with {count}; to change that, `routestream backup` and then `restore` into new topics"
        )


def _meant(name: str, kind: type[Settings]) -> str:
    head, separator, rest = name.partition("__")
    table, _, key = name.partition("_")
    field = kind.model_fields.get(table.lower())
    is_table = field is not None and not isinstance(field.default, str | int | float | Path | None)
    if is_table and key and not separator:  # one underscore, where a table's keys need two
        return f"{table}__{key}"
    return nearest(head, [*kind.model_fields, "config", "cache_dir"]).upper() + separator + rest
