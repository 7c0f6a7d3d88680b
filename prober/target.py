"""A target: where a database is, and how to log in to it."""

import ipaddress
import os
import re
from collections.abc import Iterable
from dataclasses import astuple, dataclass, field, replace
from enum import StrEnum
from urllib.parse import quote, unquote, urlsplit

from prober.errors import ProberError

_INNER_DOMAINS = ("local", "localdomain", "localhost", "internal", "lan")


class Protocol(StrEnum):
    Z3950 = "z3950"
    SRU = "sru"


class Probe(StrEnum):
    """The parts of an audit that a target can skip."""

    EXPLAIN = "explain"
    SCAN = "scan"
    SORT = "sort"
    PIGGYBACK = "piggyback"
    NAMED_SETS = "named-sets"
    PROXIMITY = "proximity"
    OPAC = "opac"
    SYNTAXES = "syntaxes"
    LARGE_PRESENT = "large-present"
    NONSENSE = "nonsense"
    RARE_ACCESS_POINTS = "rare-access-points"
    COMBINATIONS = "combinations"
    CONTAINMENT = "containment"


def probes_named(names: Iterable[str]) -> tuple[Probe, ...]:
    wanted = {re.sub(r"[\s_]+", "-", name.strip().lower()): name for name in names}
    for name in wanted.keys() - set(Probe):
        raise ProberError(f"no probe is named {wanted[name]!r}; there are {', '.join(Probe)}")
    return tuple(probe for probe in Probe if probe in wanted)


@dataclass(frozen=True)
class Address:
    protocol: Protocol
    host: str
    port: int
    database: str
    """For SRU, the URL's path without its first slash."""
    tls: bool = False
    parameters: str = ""
    """The query string of an SRU base URL, less the keys and passwords that `Login` holds."""

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        if self.protocol is Protocol.Z3950:
            return f"{'ssl:' if self.tls else ''}{host}:{self.port}/{self.database}"
        port = "" if self.port == (443 if self.tls else 80) else f":{self.port}"
        url = f"{'https' if self.tls else 'http'}://{host}{port}/{self.database}"
        return f"{url}?{self.parameters}" if self.parameters else url

    @property
    def machine(self) -> str:
        """The host, spelt one way."""
        return "127.0.0.1" if self.host == "localhost" else self.host.rstrip(".")

    @property
    def is_private(self) -> bool:
        """Whether it plainly names something inside a network."""
        try:
            return not ipaddress.ip_address(self.host).is_global
        except ValueError:
            return (
                "." not in self.machine
                or self.machine.rpartition(".")[2] in _INNER_DOMAINS
                or self.is_loopback
            )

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

    parameters: str = field(default="", repr=False)
    """The secret part of an SRU URL's query string, as in `apikey=...`."""

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def updated(self, new: "Login") -> "Login":
        """A new password replaces the old account, and a new key the old key."""
        account = new if replace(new, parameters="") else self
        return replace(account, parameters=new.parameters or self.parameters)

    def resolved(self) -> "Login":
        def read(found: re.Match[str]) -> str:
            return quote(_from_environment(unquote(found[0])), safe="")

        *values, parameters = astuple(self)
        parameters = re.sub(r"(?<==)env(?::|%3[aA])[^&]*", read, parameters)
        return Login(*map(_from_environment, values), parameters=parameters)  # type: ignore[misc]

    def secrets(self) -> list[str]:
        """What must not be repeated if a server quotes it, the longest first."""
        given = [pair.partition("=")[2] for pair in self.parameters.split("&")]
        user, _, password = self.token.partition("/")
        # To hide a name of a letter or two would only garble every message.
        names = (name for name in (self.user, self.group, user) if len(name) > 2)
        found = {self.password, self.token, password, *given, *map(unquote, given), *names}
        return sorted(filter(None, found), key=len, reverse=True)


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
    enabled: bool = True
    """A disabled target is left out of `--all`, `--tag` and the schedule."""
    skips: tuple[Probe, ...] = ()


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
_SECRET_PARAMETER = re.compile(
    r"[^=]*(?:key|token|secret|pass(?:wd|word|phrase)?|pwd|auth(?:entication|orization)?"
    r"|user(?:_?name|_?id)?|login|signature|credentials?)=",
    re.I,
)


def split_secrets(query: str) -> tuple[str, str]:
    """A URL's query string as what may be shown, and what may not."""
    pairs = list(filter(None, query.split("&")))
    secret = [pair for pair in pairs if _SECRET_PARAMETER.match(pair) or "=env:" in pair]
    return "&".join(pair for pair in pairs if pair not in secret), "&".join(secret)


def parse_target(text: str) -> Target:
    """Read an address. A password or an API key in it moves to the login, and is never printed."""
    target = stored_target(text)
    database = target.address.database
    if target.address.protocol is Protocol.Z3950:
        if "@" in database and f":{target.address.port}/" not in text:
            raise ProberError("write a login as user:password@host:port/database, or give --auth")
        if split_secrets(database.partition("?")[2])[1]:
            raise ProberError("an address with a key in it must begin with http:// or https://")
    return target


def stored_target(text: str) -> Target:
    """Without the checks for what people mistype."""
    text = text.strip()
    shown = re.sub(r"(?<=//).*@|^[^/]*@", "", text).partition("?")[0]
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
    secret = ""
    if is_sru:
        kept = [
            pair
            for pair in parts.query.split("&")
            if pair and pair.partition("=")[0].lower() not in _SRU_REQUEST_PARAMETERS
        ]
        tls = scheme == "https"
        path = quote(parts.path[1:], safe="/%:@!$&'()*+,;=~")
        port = port or (443 if tls else 80)
        public, secret = split_secrets("&".join(kept))
        address = Address(Protocol.SRU, host, port, path, tls, public)
    else:
        # The "s" of z39.50s:// stands for session (RFC 2056), not for TLS.
        database = rest.partition("/")[2]
        if found and found["url"]:
            database = unquote(re.split(r"[?;]", database)[0])
        address = Address(Protocol.Z3950, host, port or 210, database or "Default", scheme == "ssl")
    login = Login(unquote(parts.username or ""), unquote(parts.password or ""), parameters=secret)
    return Target(str(address), address, login)


def looks_like_address(text: str) -> bool:
    """A bare word is taken for a target's name, so that a typing error connects nowhere."""
    return any(mark in text for mark in ":/")
