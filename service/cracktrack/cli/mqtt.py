"""The options of `cracktrack serve` that join it to an MQTT broker."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cracktrack.cli.options import setting

if TYPE_CHECKING:
    from cracktrack.api.mqtt.settings import MqttSettings

DEFAULT_NAME = "cracktrack"

Url = Annotated[
    str | None, setting("--mqtt-url", "A broker, as mqtt://HOST or mqtts://HOST.", metavar="URL")
]
Username = Annotated[str | None, setting("--mqtt-username", "At the broker.", metavar="NAME")]
Password = Annotated[str | None, setting("--mqtt-password", "Best given as the variable.")]
CaFile = Annotated[
    Path | None, setting("--mqtt-ca-file", "Authorities to trust, in place of the system's.")
]
CertFile = Annotated[Path | None, setting("--mqtt-cert-file", "A client certificate, as PEM.")]
KeyFile = Annotated[Path | None, setting("--mqtt-key-file", "Its key, if not in the same file.")]
ClientId = Annotated[
    str, setting("--mqtt-client-id", "Stable, and each replica's own.", metavar="ID")
]
Prefix = Annotated[str, setting("--mqtt-prefix", "Of all topics.", metavar="TOPIC")]
Group = Annotated[
    str | None, setting("--mqtt-group", "Replicas in a group share the messages.", metavar="NAME")
]


def broker(
    url: str | None,
    credentials: tuple[str | None, str | None],
    tls_files: tuple[Path | None, Path | None, Path | None],
    client_id: str,
    prefix: str,
    group: str | None,
) -> "MqttSettings | None":
    """Raises `ValueError`."""
    from cracktrack.api.mqtt.settings import MqttSettings

    if not url:
        return None
    (username, password), (ca_file, cert_file, key_file) = credentials, tls_files
    return MqttSettings(
        url=url.strip(),
        username=username,
        password=password and password.rstrip("\r\n"),  # a file's last line may end it
        ca_file=ca_file,
        cert_file=cert_file,
        key_file=key_file,
        client_id=client_id,
        prefix=prefix,
        group=group or None,
    )
