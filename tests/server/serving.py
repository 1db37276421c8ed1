"""Runs `hedgerow serve` on loopback."""

import base64
import http.client
import json
import os
import signal
import ssl
import subprocess
import time

import neo4j

PASSWORD = "first-secret"
ADMIN = ("neo4j", PASSWORD)
# It takes hours, in next to no memory.
ENDLESS = "UNWIND range(1, 9999) AS a UNWIND range(1, 9999) AS b UNWIND range(1, 9999) AS c RETURN sum(a * b % c) AS n"


def eventually(condition, seconds=30):
    """Returns the first true value that it gives."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never held"
        time.sleep(0.01)
    return value


def certificate_settings(folder):
    """Makes a self-signed certificate, and returns the configuration that uses it."""
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=localhost"
    names = "-addext subjectAltName=DNS:localhost,IP:127.0.0.1 -keyout key.pem -out certificate.pem"
    subprocess.run([*command.split(), *names.split()], cwd=folder, check=True, capture_output=True)
    return "[tls]\ncertificate = 'certificate.pem'\nkey = 'key.pem'\n"


class Server:
    def __init__(self, folder, *arguments, config="", password=PASSWORD):
        self.folder, self.database = folder, folder / "graph"
        (folder / "hedgerow.toml").write_text(config)
        command = [os.environ["HEDGEROW"], "serve", self.database, "--config", folder / "hedgerow.toml"]
        command += ["--bolt", "127.0.0.1:0", "--http", "127.0.0.1:0", *arguments]
        with open(folder / "log", "w") as log, open(folder / "output", "w") as output:
            environment = {**os.environ, "HEDGEROW_PASSWORD": password}
            self.process = subprocess.Popen(command, stdout=output, stderr=log, env=environment)
        eventually(lambda: self.process.poll() is not None or '"ready"' in self.log())
        assert self.process.poll() is None, self.log()
        [ready] = self.events("ready")
        self.bolt_port, self.http_port = (int(ready[name].split(":")[1]) for name in ("bolt", "http"))
        self._drivers = {}

    def log(self):
        text = (self.folder / "log").read_text()
        return text[: text.rfind("\n") + 1]

    def events(self, name):
        return [entry for entry in map(json.loads, self.log().splitlines()) if entry["event"] == name]

    def stop(self):
        for driver in self._drivers.values():
            driver.close()
        self._drivers.clear()
        if self.process.poll() is None:
            self.process.send_signal(signal.SIGTERM)
        assert self.process.wait(60) in (0, -signal.SIGKILL), self.log()

    def driver(self, scheme="bolt", auth=ADMIN):
        if (scheme, auth) not in self._drivers:
            url = f"{scheme}://127.0.0.1:{self.bolt_port}"
            self._drivers[scheme, auth] = neo4j.GraphDatabase.driver(url, auth=auth, initial_retry_delay=0.01)
        return self._drivers[scheme, auth]

    def rows(self, query, parameters=None, auth=ADMIN, **session):
        with self.driver(auth=auth).session(**session) as opened:
            return opened.run(query, parameters).values()

    def add_user(self, name, *roles):
        """Returns the credentials."""
        self.rows("CREATE USER $n SET PASSWORD $p CHANGE NOT REQUIRED", {"n": name, "p": f"{name}-secret"})
        for role in roles:
            self.rows("GRANT ROLE $role TO $name", {"role": role, "name": name})
        return (name, f"{name}-secret")

    def other_transactions(self):
        return self.rows("SHOW TRANSACTIONS YIELD transactionId, currentQuery WHERE NOT currentQuery CONTAINS 'SHOW'")

    def request(self, method, path, body=None, auth=ADMIN, headers=(), tls=False):
        """Returns the response, with its body as `text` and, if that is JSON, as `json`."""
        if tls:
            context = ssl.create_default_context(cafile=self.folder / "certificate.pem")
            connection = http.client.HTTPSConnection("localhost", self.http_port, timeout=60, context=context)
        else:
            connection = http.client.HTTPConnection("127.0.0.1", self.http_port, timeout=60)
        headers = {"Content-Type": "application/json", **basic(auth), **dict(headers)}
        connection.request(method, path, json.dumps(body) if isinstance(body, dict) else body, headers)
        response = connection.getresponse()
        response.text = response.read().decode()
        response.json = json.loads(response.text) if response.text.startswith("{") else None
        connection.close()
        return response

    def post(self, statement, path="", database="neo4j", auth=ADMIN, headers=(), **members):
        body = {"statement": statement, **members}
        return self.request("POST", f"/db/{database}/query/v2{path}", body, auth, headers)

    def metric(self, name):
        lines = self.request("GET", "/metrics").text.splitlines()
        return next(float(line.split()[-1]) for line in lines if line.startswith(name + " "))


def basic(auth):
    return {"Authorization": "Basic " + base64.b64encode(":".join(auth).encode()).decode()} if auth else {}
