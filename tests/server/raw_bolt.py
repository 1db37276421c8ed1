"""Bolt by hand, for what no driver would send."""

import socket
import struct
from typing import NamedTuple

from serving import PASSWORD

HELLO, GOODBYE, RESET, RUN, BEGIN, COMMIT, ROLLBACK = 0x01, 0x02, 0x0F, 0x10, 0x11, 0x12, 0x13
DISCARD, PULL, TELEMETRY, LOGON, LOGOFF = 0x2F, 0x3F, 0x54, 0x6A, 0x6B
SUCCESS, RECORD, IGNORED, FAILURE = 0x70, 0x71, 0x7E, 0x7F
MAGIC = b"\x60\x60\xb0\x17"
TOKEN = {"scheme": "basic", "principal": "neo4j", "credentials": PASSWORD}


class Structure(NamedTuple):
    tag: int
    fields: list


def pack(value):
    """In the widest forms. Bytes stand for themselves."""
    match value:
        case bytes():
            return value
        case Structure():
            return bytes([0xB0 + len(value.fields), value.tag]) + b"".join(map(pack, value.fields))
        case int():
            return struct.pack(">Bq", 0xCB, value)
        case float():
            return struct.pack(">Bd", 0xC1, value)
        case str():
            return struct.pack(">BI", 0xD2, len(value.encode())) + value.encode()
        case list():
            return struct.pack(">BI", 0xD6, len(value)) + b"".join(map(pack, value))
    return struct.pack(">BI", 0xDA, len(value)) + b"".join(pack(key) + pack(entry) for key, entry in value.items())


def unpack(source):
    """From an iterator of bytes."""

    def take(count):
        return bytes(next(source) for _ in range(count))

    marker = next(source)
    if marker < 0x80 or marker >= 0xF0:
        return marker - 256 * (marker >= 0xF0)
    if 0xC0 <= marker <= 0xC3:
        return struct.unpack(">d", take(8))[0] if marker == 0xC1 else {0xC0: None, 0xC2: False, 0xC3: True}[marker]
    if marker & 0xFC == 0xC8:
        return int.from_bytes(take(1 << (marker & 3)), signed=True)
    kind = marker & 0xF0 if marker < 0xC0 else {0xD0: 0x80, 0xD4: 0x90, 0xD8: 0xA0}[marker & 0xFC]
    size = marker & 0x0F if marker < 0xC0 else int.from_bytes(take(1 << (marker & 3)))
    if kind == 0x80:
        return take(size).decode()
    if kind == 0xA0:
        return {unpack(source): unpack(source) for _ in range(size)}
    if kind == 0xB0:
        return Structure(next(source), [unpack(source) for _ in range(size)])
    return [unpack(source) for _ in range(size)]


def chunked(tag, *fields):
    message = pack(Structure(tag, list(fields)))
    chunks = [message[start : start + 0xFFFF] for start in range(0, len(message), 0xFFFF)]
    return b"".join(len(chunk).to_bytes(2) + chunk for chunk in [*chunks, b""])


class Client:
    def __init__(self, server):
        self.socket = socket.create_connection(("127.0.0.1", server.bolt_port), timeout=60)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.stream = self.socket.makefile("rb")

    def close(self):
        self.stream.close()
        self.socket.close()

    def write(self, data):
        self.socket.sendall(data)

    def read(self, count):
        return self.stream.read(count)

    def is_closed(self):
        return self.read(1) == b""

    def shake(self, *offers):
        """Each offer is (major, minor, how many lower minors). Returns the chosen major and minor."""
        self.write((MAGIC + b"".join(bytes([0, *reversed(offer)]) for offer in offers)).ljust(20, b"\0"))
        return tuple(reversed(self.read(4)))[:2]

    def log_on(self, version=(5, 4), **extra):
        assert self.shake((*version, 0)) == version
        self.greeting = self.ask(HELLO, {"user_agent": "tests", **extra, **(TOKEN if version < (5, 1) else {})})
        if version >= (5, 1):
            self.ask(LOGON, TOKEN)
        return self

    def send(self, tag, *fields):
        self.write(chunked(tag, *fields))

    def receive(self):
        message = b""
        while size := int.from_bytes(self.read(2)):
            message += self.read(size)
        assert message, "the connection has closed"
        return unpack(iter(message))

    def reply(self, expected=SUCCESS):
        """Returns the metadata, and leaves the rows that came before it in `records`."""
        self.records = []
        while (message := self.receive()).tag == RECORD:
            self.records.append(message.fields[0])
        assert message.tag == expected, message
        return message.fields[0] if message.fields else None

    def ask(self, tag, *fields, expected=SUCCESS):
        self.send(tag, *fields)
        return self.reply(expected)

    def refusal(self, tag, *fields):
        return self.ask(tag, *fields, expected=FAILURE)["code"].removeprefix("Neo.ClientError.")

    def rows(self, query, **parameters):
        self.ask(RUN, query, parameters, {})
        self.ask(PULL, {"n": -1})
        return self.records


class WebSocketClient(Client):
    def upgrade(self, **headers):
        """Returns the HTTP status."""
        headers = {"Host": "localhost", "Upgrade": "websocket", "Connection": "Upgrade", **headers}
        headers |= {"Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==", "Sec-WebSocket-Version": 13}
        super().write(("GET / HTTP/1.1\r\n" + "".join(f"{k}: {v}\r\n" for k, v in headers.items()) + "\r\n").encode())
        self._payload = b""
        head = list(iter(self.stream.readline, b"\r\n"))
        return int(head[0].split()[1])

    def write(self, data):
        for start in range(0, len(data), 125):
            piece = data[start : start + 125]
            super().write(bytes([0x82, 0x80 + len(piece), 1, 1, 1, 1, *(byte ^ 1 for byte in piece)]))

    def read(self, count):
        while len(self._payload) < count:
            kind, size = super().read(2)
            assert kind == 0x82
            size = size if size < 126 else int.from_bytes(super().read(2 if size == 126 else 8))
            self._payload += super().read(size)
        taken, self._payload = self._payload[:count], self._payload[count:]
        return taken
