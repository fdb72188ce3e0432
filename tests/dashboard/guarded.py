"""Run a script or ``-m module`` with every connection to another host refused and printed."""

import runpy
import sys

MARK = "REFUSED"
LOCAL = (None, "", "127.0.0.1", "::1", "localhost")


def refuse_other_hosts(event, arguments):
    if event in ("socket.connect", "socket.sendto", "socket.bind"):
        address = arguments[1]
        host = address[0] if isinstance(address, tuple) else None
    elif event in ("socket.getaddrinfo", "socket.gethostbyname", "socket.gethostbyaddr"):
        host = arguments[0]
    elif event == "http.client.connect":  # through a proxy on loopback, only this names the real host
        host = getattr(arguments[0], "_tunnel_host", None) or arguments[1]
    else:
        return
    if host not in LOCAL:
        print(MARK, event, host, flush=True)
        raise OSError(f"{event} to {host} is not allowed in this test")


if __name__ == "__main__":
    sys.addaudithook(refuse_other_hosts)
    if sys.argv[1] == "-m":
        sys.argv = sys.argv[2:]
        runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
    else:
        sys.argv = sys.argv[1:]
        runpy.run_path(sys.argv[0], run_name="__main__")
