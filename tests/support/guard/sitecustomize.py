"""Stop any connection or name look-up that is not for loopback, before it is made.

The test process imports this, and so does every Python process that a test starts.
"""

import ipaddress
import os
import sys


def is_loopback(host):
    host = host.decode() if isinstance(host, bytes) else host
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def guard(event, arguments):
    if event in ("socket.connect", "socket.sendto", "socket.bind"):
        host = arguments[1][0] if isinstance(arguments[1], tuple) else "localhost"
    elif event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = arguments[0]
    else:
        return
    if not is_loopback(host):
        # Written down as well, since the code under test may swallow the error.
        with open(os.environ["PROBER_GUARD_LOG"], "a") as log:  # noqa: PTH123
            log.write(f"{event} {host}\n")
        raise RuntimeError(f"tests may use loopback only, not {host!r}")


sys.addaudithook(guard)
