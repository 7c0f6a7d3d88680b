"""A target: where a database is, and how to log in to it."""

import ipaddress
import os
import re
from dataclasses import dataclass, field
from enum import StrEnum
from urllib.parse import quote, unquote, urlsplit

from prober.errors import ProberError


class Protocol(StrEnum):
    Z3950 = "z3950"
    SRU = "sru"


@dataclass(frozen=True)
class Address:
    protocol: Protocol
    host: str
    port: int
    database: str
    """For SRU, the URL's path without its first slash."""
    tls: bool = False
    parameters: str = ""
    """The query string of an SRU base URL."""

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        if self.protocol is Protocol.Z3950:
            return f"{'ssl:' if self.tls else ''}{host}:{self.port}/{self.database}"
        port = "" if self.port == (443 if self.tls else 80) else f":{self.port}"
        url = f"{'https' if self.tls else 'http'}://{host}{port}/{self.database}"
        return f"{url}?{self.parameters}" if self.parameters else url

    @property
    def is_loopback(self) -> bool:
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host == "localhost"


@dataclass(frozen=True)
class Login:
    """Any value may be `env:NAME`, which is read from the environment when it is needed."""

    user: str = field(default="", repr=False)
    password: str = field(default="", repr=False)
    group: str = field(default="", repr=False)
    token: str = field(default="", repr=False)
    """Z39.50's "open" authentication: one string, usually `user/password`."""

    def __bool__(self) -> bool:
        return bool(self.user or self.password or self.group or self.token)

    def resolved(self) -> "Login":
        return Login(*map(_from_environment, (self.user, self.password, self.group, self.token)))


def _from_environment(value: str) -> str:
    if not value.startswith("env:"):
        return value
    if value[4:] not in os.environ:
        raise ProberError(f"the login needs the environment variable {value[4:]}, which is not set")
    return os.environ[value[4:]]


@dataclass(frozen=True)
class Target:
    name: str
    address: Address
    login: Login = Login()
    tags: tuple[str, ...] = ()


_SCHEME = re.compile(r"(?P<url>[a-z][a-z0-9.+-]*)://|(?P<yaz>tcp|ssl):(?!\d+(?:/|$))", re.I)
_Z3950_SCHEMES = {"tcp", "ssl", "z3950", "z3950s", "z39.50", "z39.50s", "z39.50r"}
_HOST = re.compile(r"(?:[\w-]{1,63}\.)*[\w-]{1,63}\.?|[0-9a-f:.]*:[0-9a-f:.]*")
# A pasted search URL carries these; the client sets them itself.
_SRU_REQUEST_PARAMETERS = {
    "operation",
    "version",
    "query",
    "x-pquery",
    "scanclause",
    "startrecord",
    "maximumrecords",
    "recordschema",
    "recordpacking",
    "recordxmlescaping",
}


def parse_target(text: str) -> Target:
    """Read an address. A `user:password@` in it moves to the login, so it is never printed."""
    text = text.strip()
    shown = re.sub(r"[^/]*@", "", text) if "@" in text else text
    if not text or not text.isprintable():
        raise ProberError(f"{shown!r} is not an address: write host:port/database or a URL")
    found = _SCHEME.match(text)
    scheme = (found["url"] or found["yaz"]).lower() if found else "tcp"
    is_sru = scheme in ("http", "https")
    if not is_sru and scheme not in _Z3950_SCHEMES:
        raise ProberError(f"{shown!r}: {scheme}:// is neither Z39.50 nor SRU")
    rest = text[found.end() :] if found else text
    try:
        parts = urlsplit("//" + rest, allow_fragments=is_sru)
        host, port = parts.hostname or "", parts.port
    except ValueError:
        raise ProberError(f"{shown!r}: bad host or port (a port is 1 to 65535)") from None
    if port == 0 or not _HOST.fullmatch(host):
        raise ProberError(f"{shown!r}: bad host or port (a port is 1 to 65535)")
    if is_sru:
        kept = [
            pair
            for pair in parts.query.split("&")
            if pair and pair.partition("=")[0].lower() not in _SRU_REQUEST_PARAMETERS
        ]
        tls = scheme == "https"
        path = quote(parts.path[1:], safe="/%:@!$&'()*+,;=~")
        port = port or (443 if tls else 80)
        address = Address(Protocol.SRU, host, port, path, tls, "&".join(kept))
    else:
        # The "s" of z39.50s:// stands for session (RFC 2056), not for TLS.
        database = rest.partition("/")[2]
        if found and found["url"]:
            database = unquote(re.split(r"[?;]", database)[0])
        address = Address(Protocol.Z3950, host, port or 210, database or "Default", scheme == "ssl")
    login = Login(unquote(parts.username or ""), unquote(parts.password or ""))
    return Target(str(address), address, login)


def looks_like_address(text: str) -> bool:
    """A bare word is taken for a target's name, so that a typing error connects nowhere."""
    return any(mark in text for mark in ":/")
