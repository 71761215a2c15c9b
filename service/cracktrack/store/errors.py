"""What can go wrong in the store."""


class DatabaseError(Exception):
    """The database cannot be opened or cannot be used just now. The message holds no password."""


class CodecError(ValueError):
    """The bytes are damaged, or are in a format that this release does not know."""


class DamagedRowError(CodecError):
    def __init__(self, serial: int) -> None:
        self.serial = serial
        super().__init__(f"the estimate or the cursor of asset number {serial} is unreadable")


def cause_of(error: BaseException) -> str:
    """The driver's own first line, without the SQL that SQLAlchemy adds."""
    return str(getattr(error, "orig", error)).strip().partition("\n")[0]
