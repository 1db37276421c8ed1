"""Hedgerow and Neo4j as processes that import a graph and serve it on loopback."""

import os
import secrets
import shutil
import socket
import subprocess
import sys
from abc import ABC, abstractmethod
from pathlib import Path

from run import BENCH, BUILD, Command

LABELS = ["Person", "City", "Tag"]
TYPES = ["KNOWS", "LIVES_IN", "LIKES"]
PASSWORD = secrets.token_hex(12)
ENVIRONMENT = {**os.environ, "HEDGEROW_PASSWORD": PASSWORD}


def free_address() -> str:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return f"127.0.0.1:{probe.getsockname()[1]}"


def import_options(data: Path) -> list[str]:
    """Both importers take the same."""
    kinds = {"nodes": LABELS, "relationships": TYPES}
    return [f"--{kind}={name}={data / name}.csv" for kind, names in kinds.items() for name in names]


class Server(ABC):
    """It empties its folder, and keeps its database and its output there."""

    name: str
    _process: subprocess.Popen[bytes]

    def __init__(self, folder: Path) -> None:
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        self.folder = folder
        self.log = folder / "output.log"
        self.address = free_address()

    @abstractmethod
    def load(self, options: list[str]) -> None:
        """Takes the options that name the files to import."""

    @abstractmethod
    def _serve_command(self) -> Command: ...

    def _spawn(self, command: Command) -> subprocess.Popen[bytes]:
        with self.log.open("ab") as log:
            return subprocess.Popen(command, cwd=self.folder, stdout=log, stderr=log, env=ENVIRONMENT)

    def _run(self, command: Command) -> None:
        if self._spawn(command).wait() != 0:
            sys.exit(f"{self.name} failed; see {self.log}")

    def start(self) -> None:
        self._process = self._spawn(self._serve_command())

    def is_running(self) -> bool:
        return self._process.poll() is None

    def stop(self) -> None:
        self._process.terminate()
        self._process.wait()

    def resident_bytes(self) -> int:
        """With the pages of mapped files."""
        return int(Path(f"/proc/{self._process.pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")

    def processor_seconds(self) -> float:
        user, system = Path(f"/proc/{self._process.pid}/stat").read_text().rpartition(")")[2].split()[11:13]
        return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


class Hedgerow(Server):
    name = "Hedgerow"

    def __init__(self, folder: Path, program: Path) -> None:
        super().__init__(folder)
        self._program = program.resolve()

    def load(self, options: list[str]) -> None:
        self._run([self._program, "import", "graph", *options])

    def _serve_command(self) -> Command:
        return [self._program, "serve", "graph", "--bolt", self.address, "--http", "127.0.0.1:0"]


class Neo4j(Server):
    """The Community Edition's own server and importer, from the jars that the comparison tests use."""

    name = "Neo4j"
    _LIBRARIES = BUILD / "neo4j" / "lib"
    _JAVA = (
        "java",
        *("-Xms2g", "-Xmx2g", "-XX:+UseParallelGC"),
        # These are among the options of Neo4j's distribution, which lets it and Netty take their fast paths.
        *("-XX:+UnlockExperimentalVMOptions", "-XX:+TrustFinalNonStaticFields", "-XX:+DisableExplicitGC"),
        "-Dio.netty.tryReflectionSetAccessible=true",
        *(f"--add-opens=java.base/{package}=ALL-UNNAMED" for package in ("java.nio", "java.io", "sun.nio.ch")),
        *("-cp", f"{_LIBRARIES}/*"),
    )

    def _install(self) -> None:
        if not (self._LIBRARIES / "installed").exists():
            maven = ["mvn", "--quiet", "--batch-mode", f"-DoutputDirectory={self._LIBRARIES}"]
            project = BENCH.parent / "tests" / "neo4j" / "server"
            subprocess.run([*maven, "dependency:copy-dependencies"], cwd=project, stdout=sys.stderr, check=True)
            (self._LIBRARIES / "installed").touch()

    def _configure(self, page_cache_bytes: int) -> None:
        settings = {
            "server.bolt.listen_address": self.address,
            "server.http.enabled": "false",
            "server.memory.pagecache.size": page_cache_bytes,
            "db.tx_log.preallocate": "false",
            "dbms.usage_report.enabled": "false",
        }
        (self.folder / "conf").mkdir(exist_ok=True)
        (self.folder / "conf" / "neo4j.conf").write_text("".join(f"{key}={value}\n" for key, value in settings.items()))

    def _administer(self, *arguments: str) -> None:
        home = [f"NEO4J_HOME={self.folder}", f"NEO4J_CONF={self.folder / 'conf'}"]
        self._run(["env", *home, *self._JAVA, "org.neo4j.cli.AdminTool", *arguments])

    def load(self, options: list[str]) -> None:
        spare_bytes = 256 << 20
        self._install()
        self._configure(spare_bytes)
        self._administer("database", "import", "full", "neo4j", "--id-type=integer", *options)
        self._administer("dbms", "set-initial-password", PASSWORD)
        store = self.folder / "data" / "databases"
        self._configure(spare_bytes + 2 * sum(path.stat().st_size for path in store.rglob("*")))

    def _serve_command(self) -> Command:
        folders = [f"--home-dir={self.folder}", f"--config-dir={self.folder / 'conf'}"]
        return [*self._JAVA, "org.neo4j.server.CommunityEntryPoint", *folders]
