"""`hedgerow shell`, piped and at a terminal."""

import contextlib
import fcntl
import os
import pty
import select
import subprocess
import termios
import time
from pathlib import Path

import pytest

PROMPT = "hedgerow> "
LEAKS = Path(__file__).with_name("libedit_leaks.supp")


class Terminal:
    def __init__(self, descriptor):
        self.descriptor = descriptor
        self.unread = b""

    def type(self, keys, *expected):
        """Then waits for each expected text in turn."""
        os.write(self.descriptor, keys.encode())
        for text in expected:
            while text.encode() not in self.unread:
                assert select.select([self.descriptor], [], [], 30)[0], f"no {text!r} in {self.unread!r}"
                self.unread += os.read(self.descriptor, 4096)
            self.unread = self.unread.partition(text.encode())[2]


@contextlib.contextmanager
def shell_at_terminal(hedgerow):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(ours, (24, 200))
    process = subprocess.Popen(
        [hedgerow.path, "shell", hedgerow.database, "--format", "json"],
        env={"TERM": "xterm", "HOME": hedgerow.database.parent, "LSAN_OPTIONS": f"suppressions={LEAKS}"},
        start_new_session=True,
        preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
        **dict.fromkeys(["stdin", "stdout", "stderr"], theirs),
    )
    os.close(theirs)
    try:
        terminal = Terminal(ours)
        terminal.type("", PROMPT)
        yield terminal
        terminal.type("\x04")
        assert process.wait(30) == 0
    finally:
        process.kill()
        process.wait()
        os.close(ours)


def piped(hedgerow, text, status=0):
    return hedgerow.run("shell", hedgerow.database, stdin=text, status=status)


def test_piped_statements_parameters_and_format(hedgerow):
    text = """\ufeff:format csv\r
        :param a => date('2024-02-29').year
        :param b={"k": [1]}
        // A comment; with a semicolon
        RETURN $a AS a,
               'x;\n:y' AS s; /* Over
        two lines */
        :param
        RETURN $b.k[0] AS last"""
    assert piped(hedgerow, text).stdout == 'a,s\n2024,"x;\n:y"\na => 2024\nb => {k: [1]}\nlast\n1\n'


def test_piped_transactions(hedgerow):
    piped(hedgerow, ":begin\nCREATE (:Lost);\n:rollback\n:begin\nCREATE (:Kept);\n:commit\n:exit\nCREATE (:Lost);")
    assert "rolled back" in piped(hedgerow, ":begin\nCREATE (:Lost);", status=1).stderr
    assert hedgerow.rows("MATCH (n) RETURN labels(n)") == [[["Kept"]]]


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ("RETURN\n oops;", "line 3, column 2"),
        (":commit", "No transaction"),
        (":begin\n:begin", "already open"),
        (":format xml", "xml"),
        (":param a", "NAME => VALUE"),
        (":plant", ":help"),
    ],
)
def test_first_error_stops_piped_input(hedgerow, wrong, message):
    assert message in piped(hedgerow, f"RETURN 1;\n{wrong}\nCREATE ();", status=1).stderr
    assert hedgerow.rows("MATCH (n) RETURN n") == []


def test_terminal_takes_several_lines_and_outlives_errors(planted):
    with shell_at_terminal(planted) as terminal:
        terminal.type(":help\n", ":rollback", PROMPT)
        terminal.type("RETURN 'hæg' +\n", "...> ")
        terminal.type("'生垣';\n", '[["hæg生垣"]]', PROMPT)
        terminal.type(":begin\n", "hedgerow# ")
        terminal.type("CREATE (:Lost); RETURN 1 / 0;\n", "ArithmeticError", "rolled back", PROMPT)
        terminal.type("MATCH (n:Lost) RETURN count(n);\n", "[[0]]", PROMPT)


def test_terminal_completes_keywords_functions_and_names(planted):
    with shell_at_terminal(planted) as terminal:
        terminal.type("mat\t (p:Pl\t)-[:SH\t]->() RETU\t toUp\t(p.hei\t + '');\n", '[["6"]]', PROMPT)
        terminal.type("RETURN toInt\t\t", "toIntegerOrNull", PROMPT)
        terminal.type("\x15:he\t\n", ":rollback", PROMPT)


def test_interrupt_drops_the_input_or_cancels_the_statement(planted):
    with shell_at_terminal(planted) as terminal:
        terminal.type("RETURN 'never\n", "...> ")
        terminal.type("x", "x")
        time.sleep(0.2)  # For it to be waiting for the next key.
        terminal.type("\x03", PROMPT)
        terminal.type(
            "RETURN 6 * 7; UNWIND range(1, 99999) AS a UNWIND range(1, 99999) AS b RETURN sum(a % b);\n", "42"
        )
        terminal.type("\x03", "Terminated", PROMPT)
        terminal.type("RETURN 2 + 3;\n", "[[5]]", PROMPT)


def test_history_is_private_and_outlives_the_shell(planted):
    with shell_at_terminal(planted) as terminal:
        terminal.type("RETURN 6 *\n", "...> ")
        terminal.type("7;\n", "[[42]]", PROMPT)
    assert (planted.database.parent / ".local/state/hedgerow/history").stat().st_mode & 0o077 == 0
    with shell_at_terminal(planted) as terminal:
        terminal.type("\x10\n", "[[42]]", PROMPT)
