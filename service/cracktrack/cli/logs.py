"""The service's log, as text or as one JSON object a line. Neither ever shows a key."""

import json
import logging
import math
from datetime import UTC, datetime

from cracktrack.store.keys import SECRET

# All other attributes of a record came from `extra`. uvicorn adds its message again, in color.
_NOT_FIELDS = {*vars(logging.makeLogRecord({})), "message", "asctime", "color_message"}


class TextFormatter(logging.Formatter):
    def __init__(self) -> None:
        super().__init__("%(asctime)s %(levelname)s %(message)s")

    def format(self, record: logging.LogRecord) -> str:
        return _without_keys(super().format(record))

    def formatMessage(self, record: logging.LogRecord) -> str:  # noqa: N802
        fields = (f"{name}={json.dumps(value)}" for name, value in _fields(record).items())
        return " ".join([super().formatMessage(record), *fields])


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry: dict[str, object] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage().rstrip(),
        }
        entry |= {name: value for name, value in _fields(record).items() if name not in entry}
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        return _without_keys(json.dumps(entry))


def start_logging(level: str, log_format: str) -> None:
    """uvicorn is given no handlers of its own, so its records come here too."""
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter() if log_format == "json" else TextFormatter())
    logging.basicConfig(handlers=[handler])
    logging.captureWarnings(log_format == "json")
    logging.getLogger("cracktrack").setLevel(level.upper())


def _fields(record: logging.LogRecord) -> dict[str, object]:
    return {
        name: value if _is_json(value) else str(value)
        for name, value in vars(record).items()
        if name not in _NOT_FIELDS and value is not None
    }


def _is_json(value: object) -> bool:
    return isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value))


def _without_keys(line: str) -> str:
    """uvicorn logs a WebSocket's URL, and at `debug` its headers."""
    return SECRET.sub("ctk_...", line)
