"""Structured logs on standard error, the libraries' own included."""

import logging
import sys
from contextlib import suppress

import structlog
from structlog.typing import Processor

# Below these levels the libraries log whole requests, with their passwords and tokens.
_QUIETEST = dict.fromkeys(("aiokafka", "httpx", "httpcore", "uvicorn", "numba"), logging.WARNING)


class _StandardError(logging.Handler):
    """Writes to whatever `sys.stderr` is at the time, as a progress bar may replace it."""

    def emit(self, record: logging.LogRecord) -> None:
        with suppress(OSError, ValueError):  # a full or closed stream must not stop the service
            sys.stderr.write(self.format(record) + "\n")
            sys.stderr.flush()


def _is_not_a_dropped_connection(record: logging.LogRecord) -> bool:
    """A client cancelled while connecting leaves its socket to the collector, which complains."""
    return record.name != "asyncio" or "AIOKafkaConnection" not in record.getMessage()


def configure_logging(level: str = "info", form: str = "auto") -> None:
    """Send all logs to standard error.

    `form` is `json`, `text`, or `auto`: text on a terminal and JSON Lines elsewhere.
    """
    as_text = form == "text" or (form == "auto" and sys.stderr.isatty())
    stamps: list[Processor] = [
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper("iso", utc=True),
    ]
    rendering: list[Processor] = [structlog.stdlib.ProcessorFormatter.remove_processors_meta]
    if as_text:
        # A plain traceback: a rich one prints local variables.
        plain = structlog.dev.plain_traceback
        rendering.append(
            structlog.dev.ConsoleRenderer(colors=sys.stderr.isatty(), exception_formatter=plain)
        )
    else:
        rendering += [structlog.processors.format_exc_info, structlog.processors.JSONRenderer()]

    handler = _StandardError()
    handler.setFormatter(
        structlog.stdlib.ProcessorFormatter(processors=rendering, foreign_pre_chain=stamps)
    )
    logging.basicConfig(level=level.upper(), handlers=[handler], force=True)
    for library, quietest in _QUIETEST.items():
        logging.getLogger(library).setLevel(max(quietest, logging.getLogger().level))
    if level != "debug":
        # It logs each retry of each client. The transport says once what is wrong.
        logging.getLogger("aiokafka").setLevel(logging.CRITICAL)
        handler.addFilter(_is_not_a_dropped_connection)
    structlog.configure(
        processors=[
            structlog.stdlib.filter_by_level,
            *stamps,
            structlog.stdlib.ProcessorFormatter.wrap_for_formatter,
        ],
        logger_factory=structlog.stdlib.LoggerFactory(),
    )
