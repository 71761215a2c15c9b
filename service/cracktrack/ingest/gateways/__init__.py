"""The messages of gateways, turned into observations."""
