import json
import logging
import math
import subprocess
import sys

import pytest
from websockets.exceptions import InvalidStatus

from cracktrack.cli.logs import JsonFormatter, TextFormatter
from cracktrack.store import keys
from tests.servers import PATIENCE_S, Client

SECRET = keys.new_secret()


@pytest.mark.slow
def test_every_line_is_json_and_none_holds_a_key(tmp_path, monkeypatch):
    monkeypatch.setenv("CRACKTRACK_ADMIN_KEY", SECRET)
    flags = ["--port", "0", "--access-log", "--log-format", "json", "--log-level", "debug"]
    command, lines = [sys.executable, "-m", "cracktrack", "serve", *flags], []
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        try:
            while not lines or "Listening on" not in lines[-1]:
                lines.append(next(process.stderr))
            port = json.loads(lines[-1])["message"].partition(",")[0].rpartition(":")[2]
            with Client(int(port), SECRET) as client:
                client.get(f"/v1/assets/p1/estimate?key={SECRET}")
                with client.websocket("/v1/stream", subprotocols=["bearer", SECRET]):
                    pass
                with pytest.raises(InvalidStatus):
                    client.websocket(f"/v1/stream?key={SECRET}", additional_headers={}).close()
            process.terminate()
            lines += process.stderr
            process.wait(PATIENCE_S)
        finally:
            process.kill()
    assert SECRET[4:20] not in "".join(lines)
    entries = [json.loads(line) for line in lines]
    assert "uvicorn.error" in {entry["logger"] for entry in entries}
    requests = {each["status"]: each for each in entries if each["logger"] == "cracktrack.access"}
    assert set(requests) == {422, 101, 401}
    expected = {"method": "GET", "route": "/v1/assets/{id}/estimate", "asset": "p1"}
    assert expected.items() < requests[422].items()
    assert requests[422]["duration_ms"] > 0
    assert requests[101]["key"].startswith("admin-")


def test_a_record_keeps_its_fields_and_its_traceback_but_no_key():
    error = ValueError(f"bad\n{SECRET}")
    facts = {"msg": "Failed", "levelname": "ERROR", "exc_info": (ValueError, error, None)}
    record = logging.makeLogRecord(facts | {"asset": "p1", "share": math.nan, "level": 3})
    line, text = JsonFormatter().format(record), TextFormatter().format(record)
    entry = json.loads(line)
    assert "\n" not in line
    assert (entry["level"], entry["asset"], entry["share"]) == ("error", "p1", "nan")
    assert entry["exception"] == "ValueError: bad\nctk_..."
    assert 'ERROR Failed asset="p1"' in text
    assert text.endswith(entry["exception"])
