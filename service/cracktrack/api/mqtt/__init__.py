"""Observations from an MQTT broker, and estimates back to it."""
