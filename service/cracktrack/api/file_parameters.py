"""What a URL may say about the file that is posted to it."""

from pydantic import Field

from cracktrack.api.parameters import Budgeted
from cracktrack.tracking.validation import Name


class Observing(Budgeted):
    dry_run: bool = Field(False, description="Store nothing, and say how the body was understood.")
    filename: Name | None = Field(None, description="What messages call a raw body.")
    source: list[Name] = Field([], description="Whose rows a file holds; once for each kind.")
