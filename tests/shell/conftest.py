import pytest

from schemaflow.shell.nsl import new_session


@pytest.fixture
def session(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    session = new_session()
    yield session
    session.close()


@pytest.fixture
def tcl(session):
    """Run a script in one session, and give its result."""
    return session.tcl.evaluate
