"""Stands before moto, which checks no signature and decides no race, and makes it as strict and as unreliable as S3."""

import contextlib
import hashlib
import hmac
import http.client
import random
import re
import threading
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, quote, unquote
from xml.sax.saxutils import escape

from botocore.auth import S3SigV4Auth
from botocore.awsrequest import AWSRequest
from botocore.credentials import Credentials

CREDENTIALS = Credentials("test-key-id", "test/secret+key", "test/session+token=")
REGION = "eu-north-1"
# The last three strike after the request has taken effect.
FAULTS = ("500", "503", "409", "timeout", "dropped", "lost answer", "late 500", "cut answer")


@dataclass
class Exchange:
    method: str
    path: str
    query: dict
    bytes_in: int
    bytes_out: int = 0
    status: int = 0
    fault: str | None = None


class GoogleAuth(S3SigV4Auth):
    """The same canonical request, under Google's names."""

    def credential_scope(self, request):
        return f"{request.context['timestamp'][:8]}/{REGION}/storage/goog4_request"

    def payload(self, request):
        return request.headers["x-goog-content-sha256"]

    def string_to_sign(self, request, canonical_request):
        return "GOOG4" + super().string_to_sign(request, canonical_request).removeprefix("AWS4")

    def signature(self, string_to_sign, request):
        key = f"GOOG4{CREDENTIALS.secret_key}".encode()
        for part in (*self.credential_scope(request).split("/"), string_to_sign):
            key = hmac.digest(key, part.encode(), "sha256")
        return key.hex()


def refusal(status, code, message=""):
    return status, {}, f"<Error><Code>{code}</Code><Message>{escape(message)}</Message></Error>".encode()


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, *arguments):
        pass

    def handle(self):
        with contextlib.suppress(ConnectionError):
            super().handle()

    def serve(self):
        size = int(self.headers.get("content-length", 0))
        body = self.rfile.read(size)
        if len(body) < size:
            raise ConnectionError
        path, _, query = self.path.partition("?")
        exchange = Exchange(self.command, unquote(path), dict(parse_qsl(query, keep_blank_values=True)), size)
        fault = self.server.admit(exchange)
        if not self.is_signed(exchange, body):
            self.server.bad_signatures += 1
            answer = refusal(403, "SignatureDoesNotMatch", str(self.headers))
        elif fault in ("500", "503", "409"):
            answer = refusal(int(fault), "Injected")
        elif fault in ("timeout", "dropped"):
            if fault == "timeout":
                self.rfile.read(1)  # Until the client hangs up.
            raise ConnectionError
        else:
            answer = self.forward(exchange, body)
        if fault == "lost answer":
            raise ConnectionError
        self.answer(exchange, *(refusal(500, "InternalError") if fault == "late 500" else answer))

    do_GET = do_HEAD = do_PUT = do_POST = do_DELETE = serve  # noqa: N815

    def is_signed(self, exchange, body):
        """Escapes the path and the query afresh, as S3 does."""
        vendor, family, signer = (
            ("goog", "GOOG4", GoogleAuth) if self.server.is_google else ("amz", "AWS4", S3SigV4Auth)
        )
        pattern = rf"{family}-HMAC-SHA256 Credential=(\S+), ?SignedHeaders=(\S+), ?Signature=(\w+)"
        if not (match := re.fullmatch(pattern, self.headers.get("authorization", ""))):
            return False
        signed = {name: self.headers.get(name, "") for name in match[2].split(";")}
        request = AWSRequest(self.command, f"http://{self.headers['host']}{quote(exchange.path)}", signed)
        request.params = exchange.query
        request.context["timestamp"] = signed.get(f"x-{vendor}-date", "")
        auth = signer(CREDENTIALS, "s3", REGION)
        own_headers = {name.lower() for name in self.headers if name.lower().startswith(("x-amz-", "x-goog-"))}
        return (
            all(name in signed and name.startswith(f"x-{vendor}-") for name in own_headers)
            and signed.get(f"x-{vendor}-content-sha256") == hashlib.sha256(body).hexdigest()
            and signed.get(f"x-{vendor}-security-token") == CREDENTIALS.token
            and match[1] == f"{CREDENTIALS.access_key}/{auth.credential_scope(request)}"
            and match[3] == auth.signature(auth.string_to_sign(request, auth.canonical_request(request)), request)
        )

    def forward(self, exchange, body):
        headers = {name.lower(): value for name, value in self.headers.items()}
        if self.server.is_google:
            headers.pop("if-none-match", None)
            if headers.pop("x-goog-if-generation-match", None) == "0":
                headers["if-none-match"] = "*"
        if self.server.ignores_conditions:
            headers.pop("if-none-match", None)
        # From this moto learns which service is meant.
        headers["authorization"] = f"AWS4-HMAC-SHA256 Credential=id/20000101/{REGION}/s3/aws4_request, Signature=0"
        paging = f"&max-keys={self.server.page_size}" if "list-type" in exchange.query else ""
        with self.server.moto_lock, contextlib.closing(http.client.HTTPConnection(*self.server.moto)) as moto:
            moto.request(self.command, self.path + paging, body, headers)
            response = moto.getresponse()
            return response.status, {name.lower(): value for name, value in response.getheaders()}, response.read()

    def answer(self, exchange, status, headers, body):
        if self.command != "HEAD":
            headers["content-length"] = str(len(body))
        body = b"" if self.command == "HEAD" else body
        exchange.status, exchange.bytes_out = status, len(body)
        self.send_response_only(status)
        for name, value in headers.items():
            if name not in ("connection", "transfer-encoding"):
                self.send_header(name, value)
        self.end_headers()
        self.close_connection = exchange.fault == "cut answer"
        self.wfile.write(body[: len(body) // 2] if self.close_connection else body)


class Proxy(ThreadingHTTPServer):
    """Requests reach moto one at a time, so a conditional PUT is atomic."""

    request_queue_size = 128
    moto_lock = threading.Lock()

    def __init__(self, moto):
        super().__init__(("127.0.0.1", 0), Handler)
        self.moto = moto
        self.exchanges = []
        self.bad_signatures = 0
        self.ignores_conditions = False
        self.is_google = False
        self.page_size = 1000
        self.choose_fault = lambda exchange: None
        self._lock = threading.Lock()

    def inject(self, rate, seed=1, faults=FAULTS):
        """Makes that share of the requests fail. A timeout lasts as long as the client's HEDGEROW_S3_TIMEOUT."""
        dice = random.Random(seed)
        self.choose_fault = lambda exchange: dice.choice(faults) if dice.random() < rate else None

    def admit(self, exchange):
        with self._lock:
            exchange.fault = self.choose_fault(exchange)
            self.exchanges.append(exchange)
        return exchange.fault

    def count(self, method):
        return sum(exchange.method == method for exchange in self.exchanges)

    def bytes_fetched(self):
        return sum(exchange.bytes_out for exchange in self.exchanges)
