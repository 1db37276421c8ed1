import pytest
from serving import Server


@pytest.fixture
def serve(tmp_path):
    """Starts servers on one database, and sees that each stops cleanly."""
    started = []

    def start(*arguments, **options):
        started.append(Server(tmp_path, *arguments, **options))
        return started[-1]

    yield start
    for each in started:
        each.stop()


@pytest.fixture
def server(serve):
    return serve()
