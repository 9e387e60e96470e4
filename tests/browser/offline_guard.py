"""Runs `cyclogram` with the network replaced by a mock that records and refuses outside hosts.

A server that asks for every interface gets loopback, so that nothing is opened to the network.
"""

import runpy
import socket
import sys

OWN = (None, "", "localhost", "127.0.0.1", "::1", "0.0.0.0")


def watch(event, arguments):
    if event in ("socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    elif event in ("socket.getaddrinfo", "socket.gethostbyname", "socket.gethostbyaddr"):
        host = arguments[0]
    elif event == "http.client.connect":
        host = arguments[1]
    else:
        return
    if host not in OWN:
        print(f"OUTSIDE HOST {host}", flush=True)
        raise OSError("there is no network")


def bind_to_loopback(self, address, bind=socket.socket.bind):
    if isinstance(address, tuple) and address[0] in ("0.0.0.0", "", "::"):
        print("ASKED FOR EVERY INTERFACE", flush=True)
        address = ("::1" if self.family == socket.AF_INET6 else "127.0.0.1", address[1])
    return bind(self, address)


if __name__ == "__main__":
    sys.addaudithook(watch)
    socket.socket.bind = bind_to_loopback
    sys.path.pop(0)
    runpy.run_module("kinematics", run_name="__main__")
