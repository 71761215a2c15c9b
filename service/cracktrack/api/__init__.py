"""The HTTP and WebSocket service, as an ASGI application."""

from cracktrack.api.app import create_app
from cracktrack.api.mqtt.settings import MqttSettings
from cracktrack.api.settings import Settings

__all__ = ["MqttSettings", "Settings", "create_app"]
