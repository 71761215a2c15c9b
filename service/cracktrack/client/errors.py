"""Why the client may fail. No message holds the key."""


class ClientError(Exception):
    pass


class UnavailableError(ClientError):
    """The service is away or busy. It is safe to try again."""


class RefusedError(ClientError):
    """The same request would be refused again."""

    def __init__(self, status: int, detail: str) -> None:
        super().__init__(f"{status}: {detail}")
        self.status, self.detail = status, detail


class SpoolError(ClientError):
    """The spool cannot be read or written. Records that were to be added are not in it."""
