"""Loopback ports that no other test gets, in this process or any other."""

import contextlib
import functools
import itertools
import socket

# Below the ports that Linux hands out by itself, from 32768 up, and clear of the plugins' defaults.
BLOCKS = [range(first, first + 100) for first in range(12000, 29000, 100)]


@functools.cache
def _own_block():
    """The claim is an abstract socket name, which one process holds until it ends."""
    with socket.socket(socket.AF_UNIX) as claim:
        for block in BLOCKS:
            with contextlib.suppress(OSError):
                claim.bind(f"\0tactus-test-ports-{block.start}")
                claim.detach()
                return itertools.cycle(block)
    raise RuntimeError("other test processes have claimed every block of ports")


def _is_free(port):
    with socket.socket() as tcp, socket.socket(type=socket.SOCK_DGRAM) as udp:
        try:
            tcp.bind(("127.0.0.1", port))
            udp.bind(("127.0.0.1", port))
        except OSError:
            return False
    return True


def free_port():
    """For TCP or UDP. Ports are given in turn, so an unused one stays free for the whole test."""
    for port in itertools.islice(_own_block(), len(BLOCKS[0])):
        if _is_free(port):
            return port
    raise RuntimeError("every port of this process's block is in use")


def reserve(port):
    """A socket that refuses callers, yet lets a server that names this port listen on it.

    Gives None while the port is in use.
    """
    reservation = socket.socket()
    reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        reservation.bind(("127.0.0.1", port))
    except OSError:
        reservation.close()
        return None
    return reservation
