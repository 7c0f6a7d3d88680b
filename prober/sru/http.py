"""One SRU request over HTTP: as GET, POST or SOAP, within limits of size and time."""

import asyncio
from dataclasses import dataclass, replace
from enum import StrEnum
from urllib.parse import quote, urlencode

import httpx
from lxml import etree

from prober.errors import QueryError
from prober.session.errors import SessionError, Trouble, connection_error, timed_out
from prober.session.interface import MAX_MESSAGE_SIZE
from prober.sru.namespaces import SOAP_NAMESPACE, SRW_NAMESPACE
from prober.target import Address, Login
from prober.version import __version__

_LONGEST_URL = 2000
_MOST_REDIRECTS = 3


class Method(StrEnum):
    GET = "get"
    POST = "post"
    SOAP = "soap"


@dataclass(frozen=True)
class Page:
    status: int
    body: bytes
    server: str


class Http:
    """The HTTP clients that all sessions share: building one for each target is slow."""

    def __init__(self) -> None:
        self._clients: dict[bool, httpx.AsyncClient] = {}

    async def close(self) -> None:
        for client in self._clients.values():
            await client.aclose()
        self._clients.clear()

    def _client(self, address: Address) -> httpx.AsyncClient:
        direct = address.is_loopback  # No proxy can reach our loopback.
        if direct not in self._clients:
            self._clients[direct] = httpx.AsyncClient(
                # Compression is declined so that the size limit bounds memory too.
                headers={"User-Agent": f"prober/{__version__}", "Accept-Encoding": "identity"},
                timeout=None,
                limits=httpx.Limits(max_connections=None, max_keepalive_connections=200),
                transport=httpx.AsyncHTTPTransport() if direct else None,
            )
        return self._clients[direct]

    async def send(
        self,
        address: Address,
        login: Login,
        method: Method,
        parameters: dict[str, str],
        timeout: float,
    ) -> Page:
        client = self._client(address)
        try:
            async with asyncio.timeout(timeout):
                try:
                    return await _follow(client, address, login, method, parameters)
                except (httpx.RemoteProtocolError, httpx.ReadError, httpx.WriteError) as error:
                    if "without sending a response" not in str(error) and str(error):
                        raise
                    raise SessionError(
                        Trouble.HUNG_UP, "the server closed the connection with no reply"
                    ) from None
        except TimeoutError:
            raise timed_out(timeout) from None
        except (httpx.ConnectError, httpx.ProxyError, UnicodeError) as error:
            raise connection_error(error, address.host, address.port) from None
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise SessionError(Trouble.GARBLED, f"garbled HTTP reply: {str(error)[:200]}") from None


async def _follow(
    client: httpx.AsyncClient,
    address: Address,
    login: Login,
    method: Method,
    parameters: dict[str, str],
) -> Page:
    keyed = "&".join(filter(None, (address.parameters, login.parameters)))
    url, content, headers = _request(replace(address, parameters=keyed), method, parameters)
    user, _, password = login.token.partition("/")
    user, password = login.user or user, login.password or password
    auth = httpx.BasicAuth(user, password) if user or password else None
    for _ in range(_MOST_REDIRECTS + 1):
        verb = "GET" if content is None else "POST"
        async with client.stream(
            verb, url, content=content, headers=headers, auth=auth
        ) as response:
            if not response.has_redirect_location:
                server = response.headers.get("server", "")[:200]
                return Page(response.status_code, await _body(response), server)
            moved = url.join(response.headers["location"])
        # The login is for this host alone, and is not to travel in the clear.
        if moved.host != url.host or (url.scheme == "https" and moved.scheme != "https"):
            elsewhere = f"{moved.scheme}://{moved.netloc.decode()}{moved.path}"[:200]
            raise SessionError(Trouble.REFUSED, f"redirected to {elsewhere}: audit that address")
        url = moved if moved.query or not url.query else moved.copy_with(query=url.query)
    raise SessionError(Trouble.GARBLED, f"more than {_MOST_REDIRECTS} redirects")


async def _body(response: httpx.Response) -> bytes:
    declared = response.headers.get("content-length", "")
    size = int(declared) if declared.isdecimal() else 0
    body = bytearray()
    if size <= MAX_MESSAGE_SIZE:
        async for chunk in response.aiter_bytes():
            body += chunk
            if len(body) > MAX_MESSAGE_SIZE:
                break
    if max(size, len(body)) > MAX_MESSAGE_SIZE:
        raise SessionError(
            Trouble.GARBLED, f"the reply is larger than the limit of {MAX_MESSAGE_SIZE:,} bytes"
        )
    return bytes(body)


def _request(
    address: Address, method: Method, parameters: dict[str, str]
) -> tuple[httpx.URL, bytes | None, dict[str, str]]:
    base = str(address)
    if method is Method.SOAP:
        headers = {"Content-Type": "text/xml; charset=utf-8", "SOAPAction": '""'}
        return httpx.URL(base), _envelope(parameters), headers
    form = urlencode(parameters, quote_via=quote, errors="surrogateescape")
    if method is Method.GET and len(form) <= _LONGEST_URL:
        return httpx.URL(f"{base}{'&' if address.parameters else '?'}{form}"), None, {}
    return httpx.URL(base), form.encode(), {"Content-Type": "application/x-www-form-urlencoded"}


def _envelope(parameters: dict[str, str]) -> bytes:
    envelope = etree.Element(
        f"{{{SOAP_NAMESPACE}}}Envelope", nsmap={"soap": SOAP_NAMESPACE, "srw": SRW_NAMESPACE}
    )
    body = etree.SubElement(envelope, f"{{{SOAP_NAMESPACE}}}Body")
    request = etree.SubElement(body, f"{{{SRW_NAMESPACE}}}{parameters['operation']}Request")
    renamed = {"x-pquery": "pQuery", "x-pScanClause": "pScanClause"}
    for name, value in parameters.items():
        if name != "operation":
            element = etree.SubElement(request, f"{{{SRW_NAMESPACE}}}{renamed.get(name, name)}")
            try:
                element.text = value
            except ValueError:
                raise QueryError("the query holds a character that XML cannot carry") from None
    return etree.tostring(envelope, xml_declaration=True, encoding="utf-8")
