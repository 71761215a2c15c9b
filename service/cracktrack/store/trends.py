"""Histories, thinned to a few entries, at a cost that does not grow with their length."""

import json
from collections import defaultdict
from collections.abc import Mapping

from sqlalchemy import Connection, text

# Both databases can take a JSON list for a table, but they spell it differently.
_MARKS = {
    "sqlite": "SELECT key AS place, json_extract(value, '$[0]') AS asset,"
    " json_extract(value, '$[1]') AS share, json_extract(value, '$[2]') AS last"
    " FROM json_each(:marks)",
    "postgresql": "SELECT place, (value->>0)::bigint AS asset, (value->>1)::float8 AS share,"
    " (value->>2)::float8 AS last"
    " FROM json_array_elements(CAST(:marks AS json)) WITH ORDINALITY AS each(value, place)",
}
_STANDING_AT_MARKS = """
SELECT mark.asset, (
    SELECT estimate FROM history
    WHERE asset = mark.asset AND cycles <= mark.share * mark.last + (1 - mark.share) * (
        SELECT min(cycles) FROM history WHERE asset = mark.asset
    )
    ORDER BY cycles DESC, source DESC, id DESC LIMIT 1
) FROM ({marks}) AS mark ORDER BY mark.place
"""


def thinned(connection: Connection, ends: Mapping[int, float], points: int) -> dict[int, list[str]]:
    """By serial, the JSON of the estimates that stood at evenly spaced counts, each one once.

    The counts run from an asset's first record to its entry in `ends`. Its last record would not
    do, as one that was set aside may bear any count.
    """
    shares = [1 - step / max(points - 1, 1) for step in reversed(range(points))]
    marks = [(serial, share, last) for serial, last in ends.items() for share in shares]
    query = text(_STANDING_AT_MARKS.format(marks=_MARKS[connection.dialect.name]))
    found = defaultdict[int, list[str]](list)
    for serial, estimate in connection.execute(query, {"marks": json.dumps(marks)}):
        if estimate is not None and [estimate] != found[serial][-1:]:
            found[serial].append(estimate)
    return found
