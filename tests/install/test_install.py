"""What `cmake --install` gives, used from another place than it was installed to."""

import functools
import json
import os
import re
import shlex
import shutil
from pathlib import Path

import pytest
from building import CHECKOUT, run

CONSUMER = Path(__file__).parent / "consumer"
HEADERS = sorted((CHECKOUT / "include" / "hedgerow").iterdir())


@pytest.fixture(scope="module")
def prefix(build, tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    run("cmake", "--install", build.path, "--prefix", folder / "first")
    yield (folder / "first").rename(folder / "moved")
    shutil.rmtree(folder)


@pytest.fixture(scope="module")
def libraries(build, prefix):
    return prefix / build.cache["CMAKE_INSTALL_LIBDIR"]


def check_consumer(program, prefix, folder):
    (folder / "species.csv").write_text("id,name\n1,Hazel\n2,Dormouse\n")
    (folder / "eats.csv").write_text("from,to,part\n2,1,nuts\n")
    assert run(program, cwd=folder).splitlines() == [
        "imported 2 1",
        "Dormouse ['nuts'] LIST",
        "'Dormouse'",
        "Tawny owl",
        "Neo.ClientError.Statement.SyntaxError",
        "Neo.ClientError.Statement.TypeError",
    ]
    query = "MATCH (a)-[:EATS*2]->(b) RETURN a.name, b.name"
    answer = run(prefix / "bin" / "hedgerow", "query", folder / "graph", query, "--format", "json")
    assert json.loads(answer)["rows"] == [["Tawny owl", "Hazel"]]


def configure(build, source, folder, *options):
    run("cmake", "-G", "Ninja", "-S", source, "-B", folder, f"-DCMAKE_CXX_COMPILER={build.compiler}", *options)


def test_a_cmake_project_finds_and_uses_it(build, prefix, tmp_path):
    source = shutil.copytree(CONSUMER, tmp_path / "source")
    flags = " ".join(build.sanitizers)
    configure(build, source, tmp_path / "build", f"-DCMAKE_PREFIX_PATH={prefix}", f"-DCMAKE_CXX_FLAGS={flags}")
    assert f"hedgerow_DIR:PATH={prefix}/" in (tmp_path / "build" / "CMakeCache.txt").read_text()
    run("cmake", "--build", tmp_path / "build")
    check_consumer(tmp_path / "build" / "consumer", prefix, tmp_path)


def test_pkg_config_gives_flags_that_work(build, prefix, libraries, tmp_path):
    environment = {**os.environ, "PKG_CONFIG_LIBDIR": str(libraries / "pkgconfig"), "PKG_CONFIG_PATH": ""}
    flags = shlex.split(run("pkg-config", "--cflags", "--libs", f"hedgerow = {build.version}", env=environment))
    flags += [*build.sanitizers, f"-Wl,-rpath,{libraries}"]
    run(build.compiler, "-std=c++20", CONSUMER / "consumer.cpp", "-o", tmp_path / "consumer", *flags)
    check_consumer(tmp_path / "consumer", prefix, tmp_path)


def test_it_installs_the_public_headers_alone(prefix):
    installed = sorted(path for path in (prefix / "include").rglob("*") if path.is_file())
    assert installed == [prefix / "include" / "hedgerow" / header.name for header in HEADERS]
    included = {name for path in installed for name in re.findall(r'#include [<"](.*)[>"]', path.read_text())}
    assert [name for name in included if not re.fullmatch(r"hedgerow/\w+\.h|\w+", name)] == []


def test_no_text_file_names_where_it_was_built_or_installed(build, prefix, libraries):
    files = [*libraries.rglob("*.cmake"), *libraries.rglob("*.pc")]
    assert files
    for place in (CHECKOUT, build.path, prefix.parent):
        assert [path for path in files if f"{place}/" in path.read_text()] == []


def test_the_library_is_named_for_its_minor_release(build, libraries):
    soname = f"libhedgerow.so.{build.abi_version}"
    assert re.findall(r"SONAME +(\S+)", run("objdump", "--private-headers", libraries / "libhedgerow.so")) == [soname]
    assert (libraries / soname).is_file()


def defined_symbols(*arguments):
    """Pairs of nm's letter for the kind, and the name."""
    lines = run("nm", "--defined-only", "--demangle", *arguments).splitlines()
    return {found.groups() for line in lines if (found := re.fullmatch(r"[0-9a-f]+ (\w) (.*)", line))}


@functools.cache
def public_names():
    """Matches a function, or a class or a direct member of one, that a header declares at its top level."""
    text = "".join(header.read_text() for header in HEADERS)
    classes = "|".join(re.findall(r"^(?:class|struct) (\w+) [:{]", text, re.MULTILINE))
    functions = "|".join(re.findall(r"^(?!using )[\w\[].* (\w+|operator\W+)\(.*;$", text, re.MULTILINE))
    member = rf"(?:{classes}|Result::Iterator)::(?:~?\w+|operator\W+)"
    return re.compile(rf"hedgerow::(?:{member}|{functions})(?:\[abi:\w+\])?\(.*|[\w ]+ for hedgerow::(?:{classes})")


def is_public(symbol):
    return public_names().fullmatch(symbol) is not None


def test_the_library_exports_the_public_api_and_no_more(libraries):
    exported = {name for _, name in defined_symbols("--dynamic", libraries / "libhedgerow.so")}
    assert sorted(name for name in exported if not is_public(name)) == []
    assert "typeinfo for hedgerow::Error" in exported


def test_no_public_function_is_hidden(build, libraries):
    archives = build.path.glob("src/*/libhedgerow_*.a")
    public = {name for kind, name in defined_symbols("--extern-only", *archives) if kind == "T" and is_public(name)}
    assert any(name.startswith("hedgerow::Database::Open(") for name in public)
    assert public <= {name for _, name in defined_symbols("--dynamic", libraries / "libhedgerow.so")}


@pytest.mark.parametrize(
    ("source", "option", "program"),
    [(CONSUMER, f"-DHEDGEROW_CHECKOUT={CHECKOUT}", "consumer"), (CHECKOUT, "-DSKBUILD=2", "bin/hedgerow")],
    ids=["add_subdirectory", "wheel"],
)
def test_inside_another_build_it_links_statically_and_installs_nothing(build, tmp_path, source, option, program):
    configure(build, source, tmp_path / "build", option)
    assert "libhedgerow_api.a" in run("ninja", "-C", tmp_path / "build", "-t", "commands", "-s", program)
    assert "libhedgerow.so" not in (tmp_path / "build" / "build.ninja").read_text()
    run("cmake", "--install", tmp_path / "build", "--prefix", tmp_path / "prefix")
    assert not (tmp_path / "prefix").exists()
