"""The prompt: keys, completion and Ctrl-C."""

import signal

import pytest
from prompt_toolkit.application import create_app_session
from prompt_toolkit.completion import CompleteEvent
from prompt_toolkit.document import Document
from prompt_toolkit.input import create_pipe_input
from prompt_toolkit.output import DummyOutput

from schemaflow.shell.completion import ShellCompleter
from schemaflow.shell.prompt import execute, interact


def type_in(session, keys):
    with create_pipe_input() as pipe, create_app_session(pipe, DummyOutput()):
        pipe.send_text(keys + "\x04")
        interact(session)


def test_open_braces_continue_and_errors_do_not_end_the_session(
    session, capsys, tmp_path, monkeypatch
):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    type_in(session, "proc twice {x} {\rexpr {2 * $x}\r}\rtwise 1\rabandoned\x03twi\t \\\r21\r")
    out, err = capsys.readouterr()
    assert out.endswith("\n42\n")
    assert err == 'error: invalid command name "twise"; did you mean "twice"?\n'
    assert "twise 1" in (tmp_path / "schemaflow" / "history").read_text()


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("les", ["lesion"]),
        ("nsl trainA", ["trainAndRunAll"]),
        ("nsl source det", ["detour"]),
        ("nsl set detour.world.in.d", [f"detour.world.in.d{axis}" for axis in "xyz"]),
        ("puts [expr {1 + [get world.po", ["world.position"]),
        ("set x [get MHM.output]; lesion Ta", ["Tactile"]),
        ("get system.runEn", ["system.runEndTime"]),
        ("get fresh.ta", ["fresh.tau"]),
        ("add x Leaky -ta", ["-tau"]),
        ("record MHM -", ["-every"]),
        ("puts $tr", ["trial"]),
    ],
)
def test_completion_knows_the_live_graph(tcl, session, typed, offered):
    tcl("load detour; add fresh Leaky -tau 5; set trial 10")
    found = ShellCompleter(session).get_completions(Document(typed), CompleteEvent())
    assert [completion.text for completion in found] == offered


@pytest.mark.parametrize("endless", ["run 1e12", "while 1 {catch {step}}", "until {0}"])
def test_ctrl_c_leaves_the_simulation_intact(tcl, session, write, capsys, endless):
    write("count.yaml", "dt: 1\nblocks: {n: {type: Integrator, input: 1}}")
    tcl("load count")

    def interrupt_once_running():
        if session.sim.steps:
            signal.raise_signal(signal.SIGINT)

    session.attend_windows = interrupt_once_running
    execute(session, endless)
    del session.attend_windows
    assert "interrupted" in capsys.readouterr().err
    assert float(tcl("step; get n")) == session.sim.steps > 1
