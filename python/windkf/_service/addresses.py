"""Where the service listens."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Addresses:
    """A port of 0 stands for any that is free."""

    host: str = "127.0.0.1"
    rosco_port: int = 5555  # ROSCO's own default
    readings_port: int = 5556
    forecast_port: int = 5557

    @property
    def is_ipv6(self) -> bool:
        return ":" in self.host

    def endpoint(self, port: int) -> str:
        host = f"[{self.host}]" if self.is_ipv6 else "127.0.0.1" if self.host == "localhost" else self.host
        return f"tcp://{host}:{port}"
