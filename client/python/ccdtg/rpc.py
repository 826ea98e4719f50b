"""JSON-RPC over a socket. No request is ever sent twice."""
from __future__ import annotations

import json
import socket
import time
from collections import deque
from typing import Any

from .errors import ConnectionLost, Timeout, refusal

Record = dict[str, Any]
MOST_QUEUED_EVENTS = 4096
LONGEST_MESSAGE = 32 * 1024 * 1024
# Windows takes no Ctrl-C while a socket waits.
SLICE_SECONDS = 0.5


def deadline_after(timeout: float | None) -> float:
    return float("inf") if timeout is None else time.monotonic() + timeout


def plain_number(value: Any) -> Any:
    """Lets NumPy's numbers pass."""
    if hasattr(value, "item"):
        return value.item()
    raise TypeError(f"a {type(value).__name__} cannot be sent as JSON")


class Connection:
    def __init__(self, link: socket.socket) -> None:
        self._link = link
        self._input = bytearray()
        self._last_id = 0
        self._events: deque[Record] = deque()
        self._lost = 0

    def close(self) -> None:
        self._link.close()

    def _lose(self, why: object) -> ConnectionLost:
        self.close()
        return ConnectionLost(f"the connection to ccdtgd was lost: {why}")

    def _fill(self, deadline: float) -> bytes:
        while True:
            try:
                self._link.settimeout(min(max(deadline - time.monotonic(), 0.001), SLICE_SECONDS))
                return self._link.recv(65536)
            except OSError as cause:
                # The kernel's own timeout has an errno, and means that the link is dead.
                if not isinstance(cause, socket.timeout) or cause.errno:
                    raise self._lose(cause) from cause
            if time.monotonic() >= deadline:
                raise Timeout("ccdtgd did not answer in time")

    def _receive(self, deadline: float) -> Record:
        while (end := self._input.find(b"\n")) < 0:
            if len(self._input) > LONGEST_MESSAGE:
                raise self._lose("it sent a line of more than 32 MiB")
            if not (more := self._fill(deadline)):
                raise self._lose("it was closed")
            self._input += more
        line = self._input[:end]
        del self._input[:end + 1]
        try:
            message: Record = dict(json.loads(line))
        except (ValueError, TypeError):
            raise self._lose("it sent what is not JSON-RPC") from None
        if message.get("method") == "event":
            if self._lost or len(self._events) >= MOST_QUEUED_EVENTS:
                self._lost += 1
            else:
                self._events.append(message["params"])
        return message

    def call(self, method: str, params: Record, timeout: float | None) -> Record:
        deadline = deadline_after(timeout)
        self._last_id += 1
        request = {"jsonrpc": "2.0", "id": self._last_id, "method": method, "params": params}
        line = json.dumps(request, allow_nan=False, default=plain_number).encode() + b"\n"
        try:
            self._link.settimeout(timeout)
            self._link.sendall(line)
        except OSError as cause:
            raise self._lose(cause) from cause
        while True:
            reply = self._receive(deadline)
            # The daemon answers with no id where it could not read the request.
            if "error" in reply and reply.get("id") in (self._last_id, None):
                raise refusal(reply["error"])
            if reply.get("id") == self._last_id:
                result: Record = reply["result"]
                return result
            if time.monotonic() > deadline:
                raise Timeout("ccdtgd did not answer in time")

    def next_event(self, timeout: float | None) -> Record:
        deadline = deadline_after(timeout)
        while not self._events and not self._lost:
            self._receive(deadline)
        if self._events:
            return self._events.popleft()
        lost, self._lost = self._lost, 0
        return {"type": "gap", "lost": lost}
