"""Why a request got no usable reply."""

import errno
import os
import socket
import ssl
from enum import StrEnum


class Trouble(StrEnum):
    UNREACHABLE = "unreachable"
    TLS = "tls"
    TIMEOUT = "timeout"
    HUNG_UP = "hung-up"
    GARBLED = "garbled"
    BUSY = "busy"
    LOGIN = "login"
    DATABASE = "database"
    REFUSED = "refused"
    """The server answers, but takes no search."""
    EMPTY = "empty"
    """It has stopped finding records, as while its index is rebuilt."""
    BUDGET = "budget"


class SessionError(Exception):
    def __init__(self, trouble: Trouble, message: str, retry_after: float | None = None) -> None:
        super().__init__(message)
        self.trouble = trouble
        self.retry_after = retry_after
        """The seconds for which the server asked to be left alone."""


class LoginError(SessionError):
    """The login itself was refused, and not only one database or query."""

    def __init__(self, message: str) -> None:
        super().__init__(Trouble.LOGIN, message)


class BudgetSpentError(Exception):
    """The next request would pass the number allowed."""


def timed_out(seconds: float) -> SessionError:
    return SessionError(Trouble.TIMEOUT, f"timed out: no complete reply within {seconds:g} s")


def connection_error(error: BaseException, host: str, port: int) -> SessionError:
    """Name the cause of a failed connection, which libraries bury under their own errors."""
    cause: BaseException | None = error
    for _ in range(10):
        if isinstance(cause, ssl.SSLCertVerificationError):
            return SessionError(Trouble.TLS, f"TLS certificate refused: {cause.verify_message}")
        if isinstance(cause, ssl.SSLError):
            return SessionError(Trouble.TLS, f"TLS failed: {cause.reason or cause}")
        if isinstance(cause, socket.gaierror | UnicodeError):
            return SessionError(Trouble.UNREACHABLE, f"cannot resolve the host name {host}")
        if isinstance(cause, OSError) and cause.errno and cause.errno in errno.errorcode:
            why = os.strerror(cause.errno).lower()
            return SessionError(Trouble.UNREACHABLE, f"cannot connect to {host}:{port}: {why}")
        if isinstance(cause, BaseExceptionGroup):
            cause = cause.exceptions[0]
        elif cause:
            cause = cause.__cause__ or cause.__context__
    # asyncio merges the errors of a host's several addresses into one text.
    refused = f"[Errno {errno.ECONNREFUSED}]" in str(error)
    why = "connection refused" if refused else str(error) or "the server closed the connection"
    return SessionError(Trouble.UNREACHABLE, f"cannot connect to {host}:{port}: {why}")
