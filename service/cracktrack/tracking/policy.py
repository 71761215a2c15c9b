"""How an asset is used, and when its status changes, as users write it."""

from cracktrack.tracking.validation import Document


class Usage(Document):
    """How fast the asset gathers cycles."""


class Alerts(Document):
    """The thresholds of an asset's status."""
