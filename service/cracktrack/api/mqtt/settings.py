"""Which broker, and under which topics."""

import re
import ssl
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote, urlsplit

_PORTS = {"mqtt": 1883, "mqtts": 8883}
_LEVEL = r"[^/+#$\x00-\x1f][^/+#\x00-\x1f]*"
_FORMS = {
    "client_id": (r"[A-Za-z0-9_.:@-]{1,128}", "1 to 128 ASCII letters, digits and _ . : @ -"),
    "prefix": (rf"{_LEVEL}(/{_LEVEL})*", "a topic with no wildcard, such as plant/cracks"),
    "group": (_LEVEL, "a name with none of / + # $"),
}


@dataclass(frozen=True, kw_only=True)
class MqttSettings:
    url: str = field(repr=False)  # it may hold a password
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    ca_file: Path | None = None  # in place of the system's authorities
    cert_file: Path | None = None
    key_file: Path | None = None
    client_id: str = "cracktrack"  # the broker keeps the backlog under it
    prefix: str = "cracktrack"
    group: str | None = None  # of a shared subscription

    def __post_init__(self) -> None:
        try:
            parts = urlsplit(self.url)
            is_plain = parts.path in ("", "/") and not parts.query and parts.port != 0
        except ValueError:
            is_plain = False
        if not (is_plain and parts.scheme in _PORTS and parts.hostname):
            raise ValueError("mqtt_url must be mqtt://HOST:PORT, or mqtts://HOST:PORT for TLS")
        for name, (pattern, form) in _FORMS.items():
            if (value := getattr(self, name)) is not None and not re.fullmatch(pattern, value):
                raise ValueError(f"mqtt_{name} must be {form}, got {value!r}")
        username, password = self.credentials
        if password and not username:
            raise ValueError("mqtt_password needs mqtt_username")
        if self.key_file and not self.cert_file:
            raise ValueError("mqtt_key_file needs mqtt_cert_file")
        if self.tls_context() is None and (self.ca_file or self.cert_file):
            raise ValueError("mqtt_ca_file and mqtt_cert_file need an mqtts:// URL")

    @property
    def address(self) -> tuple[str, int]:
        parts = urlsplit(self.url)
        return parts.hostname or "", parts.port or _PORTS[parts.scheme]

    @property
    def credentials(self) -> tuple[str | None, str | None]:
        parts = urlsplit(self.url)
        username, password = (each and unquote(each) for each in (parts.username, parts.password))
        return self.username or username, self.password or password

    def tls_context(self) -> ssl.SSLContext | None:
        """The files are read for each connection, so a renewed certificate needs no restart."""
        if urlsplit(self.url).scheme != "mqtts":
            return None
        try:
            context = ssl.create_default_context(cafile=self.ca_file)
        except OSError as error:
            raise ValueError(f"cannot use mqtt_ca_file {self.ca_file}: {error}") from None
        try:
            if self.cert_file:  # with no password given, OpenSSL would prompt for one
                context.load_cert_chain(self.cert_file, self.key_file, password="")
        except OSError as error:
            reason = f"cannot use mqtt_cert_file {self.cert_file} with its key: {error}"
            raise ValueError(reason) from None
        return context
