"""What can be read of an asset's row whose estimate or cursor cannot."""

from dataclasses import fields
from typing import cast

from sqlalchemy import Connection, select

from cracktrack.store.assets import Standing
from cracktrack.store.cursor import START
from cracktrack.store.tables import assets
from cracktrack.tracking import Estimate

_INTACT = [each.name for each in fields(Standing) if each.name not in ("cursor", "estimate")]


def remains(connection: Connection, serial: int) -> Standing:
    """It has no estimate, so the caller must give it one before it goes anywhere."""
    row = connection.execute(select(*assets.c[*_INTACT]).where(assets.c.serial == serial)).one()
    return Standing(**row._asdict(), cursor=START, estimate=cast(Estimate, None))
