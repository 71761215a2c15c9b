"""The names of the topics."""

from cracktrack.api.mqtt.settings import MqttSettings


class Topics:
    def __init__(self, settings: MqttSettings) -> None:
        self._prefix = prefix = settings.prefix
        shared = f"$share/{settings.group}/" if settings.group else ""
        incoming = self.of_asset("+", "observations"), f"{prefix}/telegraf/#"
        self.subscriptions = [shared + each for each in incoming]
        self.presence = f"{prefix}/services/{settings.client_id}"
        self.rejected = f"{prefix}/rejected"

    def of_asset(self, asset_id: str, subject: str) -> str:
        return f"{self._prefix}/assets/{asset_id}/{subject}"

    def asset_in(self, topic: str) -> str | None:
        """None unless it is the topic of an asset's observations."""
        asset_id = topic.removeprefix(f"{self._prefix}/assets/").partition("/")[0]
        return asset_id if topic == self.of_asset(asset_id, "observations") else None
