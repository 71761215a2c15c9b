"""A client for gateways. It retries, and can keep records on disk while the service is away.

It imports httpx and the standard library, and nothing else of cracktrack.
"""

from cracktrack.client.client import Client
from cracktrack.client.errors import ClientError, RefusedError, SpoolError, UnavailableError
from cracktrack.client.replies import Estimate, Receipt, Rejection

__all__ = [
    "Client",
    "ClientError",
    "Estimate",
    "Receipt",
    "RefusedError",
    "Rejection",
    "SpoolError",
    "UnavailableError",
]
