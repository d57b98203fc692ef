"""Where the service listens, and what it connects to."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal


@dataclass(frozen=True)
class Addresses:
    """A port of 0 stands for any that is free."""

    host: str = "127.0.0.1"
    rosco_port: int = 5555  # ROSCO's own default
    readings_port: int = 5556
    forecast_port: int = 5557
    http_port: int | None = None  # no page
    http_host: str | None = None  # `host`

    @property
    def is_ipv6(self) -> bool:
        return ":" in self.host

    def endpoint(self, port: int) -> str:
        return f"tcp://{_in_url(self.host)}:{port}"

    @property
    def page(self) -> str:
        return f"http://{_in_url(self.http_host or self.host)}:{self.http_port}/"


@dataclass(frozen=True)
class OpcUaOptions:
    url: str
    security: Literal["none", "sign", "encrypt"] = "none"
    certificate: Path | None = None
    key: Path | None = None
    server_certificate: Path | None = None


def _in_url(host: str) -> str:
    return f"[{host}]" if ":" in host else "127.0.0.1" if host == "localhost" else host
