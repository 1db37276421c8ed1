"""The packages that `cpack` builds, unpacked into a folder. Nothing is installed."""

import json
import os
import re
import shutil
import signal
import subprocess
import tomllib

import pytest
from building import run


@pytest.fixture(scope="module")
def packages(build, tmp_path_factory):
    """By name, each one's files, with its control files in DEBIAN."""
    if not shutil.which("dpkg-shlibdeps"):
        pytest.skip("dpkg-dev is not installed")
    if build.sanitizers:
        pytest.skip("A sanitized build is too big to package quickly")
    folder = tmp_path_factory.mktemp("deb")
    run("cpack", "--config", build.path / "CPackConfig.cmake", "-B", folder)
    unpacked = {}
    for package in folder.glob("*.deb"):
        name = package.name.partition("_")[0]
        unpacked[name] = folder / name
        run("dpkg-deb", "--raw-extract", package, folder / name)
    yield unpacked
    shutil.rmtree(folder)


def dependencies(package):
    [line] = re.findall(r"^Depends: (.*)", (package / "DEBIAN" / "control").read_text(), re.MULTILINE)
    return {each.split()[0] for each in line.split(", ")}


def unit_settings(package):
    unit = package / "usr/lib/systemd/system/hedgerow.service"
    return dict(re.findall(r"^(\w+)=(.*)", unit.read_text(), re.MULTILINE))


def test_the_library_comes_apart_from_the_server(build, packages):
    library = f"libhedgerow{build.abi_version}"
    assert set(packages) == {"hedgerow", library, "libhedgerow-dev"}
    assert list(packages[library].rglob(f"libhedgerow.so.{build.abi_version}"))
    assert (packages["libhedgerow-dev"] / "usr/include/hedgerow/hedgerow.h").is_file()
    assert dependencies(packages["libhedgerow-dev"]) == {library}
    for name in ("hedgerow", library):
        assert dependencies(packages[name]) >= {"libc6", "libtbb12", "libcurl4", "tzdata"}


def test_the_settings_are_a_conffile_that_keeps_to_loopback(packages):
    [conffile] = (packages["hedgerow"] / "DEBIAN" / "conffiles").read_text().split()
    assert conffile == "/etc/hedgerow/hedgerow.toml"
    assert tomllib.loads((packages["hedgerow"] / conffile[1:]).read_text())["listen"] == {"bolt": "127.0.0.1:7687"}


def test_no_package_owns_the_data(packages):
    assert [name for name, files in packages.items() if (files / "var").exists()] == []


def test_the_units_command_keeps_the_password_out_of_the_journal_and_stops_cleanly(packages):
    root, unit = packages["hedgerow"], unit_settings(packages["hedgerow"])
    assert (unit["StandardOutput"], unit["StandardError"]) == ("append:/var/lib/hedgerow/first-password", "journal")
    command = [root / word[1:] if word.startswith("/") else word for word in unit["ExecStart"].split()]
    command += ["--bolt", "127.0.0.1:0", "--http", "127.0.0.1:0"]
    state = root.with_name("state")
    command[command.index(root / "var/lib" / unit["StateDirectory"])] = state
    environment = {**os.environ, "HEDGEROW_PASSWORD": ""}

    def serve():
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        with subprocess.Popen(command, env=environment, text=True, **pipes) as server:
            ready = server.stderr.readline()
            server.send_signal(signal.Signals[unit["KillSignal"]])
            output, log = server.communicate(timeout=60)
        assert (server.returncode, json.loads(ready)["event"]) == (0, "ready")
        return output, ready + log

    output, log = serve()
    [password] = re.findall(r"has the password (\S+)", output)
    assert password not in log
    assert serve()[0] == ""
