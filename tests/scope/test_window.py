"""The window, worked by clicks and keys."""

import signal

import numpy as np
import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication, QLineEdit

import schemaflow as sf
from schemaflow.scope import window as windows

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def click(qtbot):
    return lambda widget: qtbot.mouseClick(widget, LEFT)


@pytest.fixture
def click_diagram(qtbot):
    def click_on(window, name):
        canvas = window.wiring.canvas
        centre = canvas.mapFromScene(window.wiring.items[name].sceneBoundingRect().center())
        qtbot.mouseClick(canvas.viewport(), LEFT, pos=centre)

    return click_on


@pytest.fixture
def type_into(qtbot):
    def type_text(view, text):
        (editor,) = [line for line in view.findChildren(QLineEdit) if line.isVisible()]
        qtbot.keyClicks(editor, text)
        qtbot.keyClick(editor, Qt.Key.Key_Return)
        QApplication.processEvents()

    return type_text


@pytest.fixture
def set_in_tree(qtbot, type_into):
    def set_value(window, name, text):
        tree = window.tree
        tree.search.setText(name)
        centre = tree.lines.visualItemRect(tree.items[name]).center()
        qtbot.mouseClick(tree.lines.viewport(), LEFT, pos=centre)
        type_into(tree.lines, text)

    return set_value


def names(window):
    return [panel.name for panel in window.panels]


def trace(window):
    """The times and values that the first panel draws."""
    return window.panels[0].view.curves[0].points[::2].T


def test_step_run_and_reset(sim, scope, click, live_until):
    window = scope(sim, speed="max")
    live_until(window)
    assert sim.steps == 0
    click(window.controls.step)
    assert sim.steps == 1
    click(window.controls.run)
    live_until(window, lambda: "Finished" in window.controls.note.text())
    assert sim.steps == 100
    times, values = trace(window)
    assert values == pytest.approx(1 - 0.95 ** np.arange(1, 101))
    assert times == pytest.approx(np.arange(1, 101) / 1000)
    click(window.controls.run)
    live_until(window, lambda: sim.steps > 100)
    click(window.controls.run)
    click(window.controls.reset)
    live_until(window)
    assert (sim.steps, len(trace(window)[0])) == (0, 0)


def test_the_pace_follows_the_wall_clock(sim, scope, monkeypatch):
    window, now = scope(sim), [0.0]
    monkeypatch.setattr("schemaflow.scope.source.time.perf_counter", lambda: now[0])
    window.controls.speed.setCurrentText("0.1\u00d7")
    window.source.play()
    for now[0] in (0.1001, 0.2001, 0.3001):
        window.refresh()
    assert sim.steps == 30


def test_a_run_stops_at_until(scope, click, live_until, small):
    small.write_text(small.read_text() + "until: snap.asserted\n")
    sim, alone = sf.load(small), sf.load(small)
    alone.run()
    window = scope(sim, speed="max")
    click(window.controls.run)
    live_until(window, lambda: not window.source.playing)
    assert sim.steps == alone.steps < 100


def test_clicking_a_port_plots_it_once(sim, scope, click, click_diagram):
    window = scope(sim)
    for name in ("layer.state", "see.activity", "layer.state"):
        click_diagram(window, name)
    assert names(window) == ["layer.output", "layer.state", "see.activity"]
    assert window.panels[2].view.threshold is not None
    for panel in list(window.panels):
        click(panel.close_button)
    assert not window.panels
    assert not sim._machine.taps
    click_diagram(window, "drive.output")
    assert window.panels[0].isVisible()


def test_subgraphs_open_and_support_is_apart(write, small, scope, click, click_diagram, live_until):
    window = scope(sf.load(write("outer.yaml", "blocks: {inner: {graph: small.yaml}}")))
    click_diagram(window, "inner")
    live_until(window, lambda: "inner.layer" in window.wiring.items)
    click_diagram(window, "inner.layer")
    assert window.tree.lines.currentItem().text(0) == "layer"
    click(window.wiring.support_button)
    live_until(window, lambda: "inner.layer" not in window.wiring.items)
    assert {"inner.see", "inner.snap"} <= window.wiring.items.keys()
    click(window.wiring.fold_button)
    live_until(window, lambda: "inner" in window.wiring.items)


def test_schemas_light_up(sim, scope, live_until):
    window = scope(sim)
    assert window.wiring.items["see"].brush().color().name() == "#ffffff"
    sim.run()
    live_until(window)
    assert window.wiring.items["see"].brush().color().name() == "#ffc533"


def test_searching_the_tree(sim, scope, qtbot, live_until):
    window = scope(sim)
    tree = window.tree
    qtbot.keyClicks(tree.search, "SNAP act")
    assert list(tree.items) == ["snap.activity"]
    centre = tree.lines.visualItemRect(tree.items["snap.activity"]).center()
    qtbot.mouseClick(tree.lines.viewport(), LEFT, pos=centre)
    assert names(window)[-1] == "snap.activity"
    tree.search.clear()
    qtbot.keyClicks(tree.search, "layer.stat\r")
    assert names(window)[-1] == "layer.state"
    qtbot.keyClicks(tree.search, "t\r")
    live_until(window)
    assert "did you mean 'state'" in window.problem.text()


def test_editing_parameters(sim, scope, set_in_tree, live_until):
    window = scope(sim)
    set_in_tree(window, "layer.tau", "5 ms")
    set_in_tree(window, "level", "3")
    assert (sim["layer.tau"], sim["drive.value"]) == (0.005, 3)
    set_in_tree(window, "layer.tau", "-1")
    live_until(window, lambda: window.tree.items["layer.tau"].text(1) == "0.005 s")
    assert "must be above 0" in window.problem.text()


def test_editing_support(sim, scope, qtbot, type_into, live_until):
    window = scope(sim, "support")
    table = window.panels[0].view
    cell = table.item(table.names.index("see"), table.names.index("snap"))
    for text in ("-0.5", "much"):
        centre = table.visualItemRect(cell).center()
        qtbot.mouseClick(table.viewport(), LEFT, pos=centre)
        qtbot.mouseDClick(table.viewport(), LEFT, pos=centre)
        type_into(table, text)
        live_until(window)
        assert (sim.support["see", "snap"], cell.text()) == (-0.5, "-0.5")
    assert "much" in window.problem.text()


def test_the_style_can_be_changed(zoo, scope, live_until):
    window = scope(sf.load(zoo), "layer.output")
    (panel,) = window.panels
    actions = {action.text(): action for action in panel.style_button.menu().actions()}
    assert list(actions) == ["waterfall", "profile"]
    actions["profile"].trigger()
    live_until(window, lambda: type(panel.view).__name__ == "Profile")


def test_floating_and_stacked_panels_go_on(sim, scope, live_until):
    window = scope(sim, "layer.output", "layer.state", "see.activity")
    first, second, third = window.panels
    first.setFloating(True)
    window.tabifyDockWidget(second, third)
    assert window.add("drive.output").isVisible()
    sim.step(5)
    live_until(window)
    assert len(trace(window)[0]) == 5


def test_saving_rewires_and_a_broken_edit_does_not(sim, small, scope, live_until):
    window, text = scope(sim, "layer.output", "snap.activity"), small.read_text()
    sim.step(20)
    state = sim["layer.state"]
    small.write_text(text.replace("drive -> layer", "drive -> lair"))
    live_until(window, window.problem.text)
    assert "small.yaml:9" in window.problem.text()
    assert window.problem.isVisible()
    small.write_text(text.replace("-> layer", "-> layer: 0").replace("snap", "gulp"))
    live_until(window, lambda: "gulp" in window.wiring.items)
    assert not window.problem.isVisible()
    assert "no block 'snap'" in window.panels[1].widget().text()
    sim.step()
    assert sim["layer.state"] == pytest.approx(0.95 * state)
    small.write_text(text + "  - see.activity\n")
    live_until(window, lambda: window.panels[1].view)
    assert names(window)[-1] == "see.activity"
    assert len(trace(window)[0]) == 21


def test_a_port_that_changes_shape_gets_a_new_view(sim, scope, live_until):
    window = scope(sim)
    sim.remove_wire("drive -> see.evidence")
    sim["drive.value"] = [1, 2, 3]
    sim.step(3)
    live_until(window)
    assert len(window.panels[0].view.curves) == 3


def test_the_callers_runs_are_exact_and_shown(sim, scope, click, live_until):
    window = scope(sim, speed="max")
    click(window.controls.run)
    sim.reset()

    def meddle():
        for button in (window.controls.run, window.controls.step, window.controls.reset):
            QTimer.singleShot(0, button.click)
        QTimer.singleShot(0, window.refresh)
        window.process_events()

    sim.step(60, between=meddle)
    live_until(window)
    assert (sim.steps, window.source.playing) == (60, False)
    assert len(trace(window)[0]) == 60
    sim.reset()
    sim.step(70)
    live_until(window)
    assert trace(window)[1] == pytest.approx(1 - 0.95 ** np.arange(1, 71))


def test_a_paused_window_draws_only_what_is_set(sim, scope, live_until):
    window = scope(sim, "see.activity")
    live_until(window)
    frame = window.source.frame
    live_until(window)
    assert window.source.frame == frame
    sim["see.schema.threshold"] = 0.25
    live_until(window)
    assert window.panels[0].view.threshold.value() == 0.25


def test_a_failed_run_is_told_and_can_be_reset(write, scope, click, live_until):
    graph = "blocks: {a: {type: Sum, gain: 1e30, bias: 1}}\nwires: [a ~> a]"
    window = scope(sf.load(write("burst.yaml", graph)), speed="max")
    click(window.controls.run)
    live_until(window, window.problem.text)
    assert "a.output became infinite" in window.problem.text()
    click(window.controls.reset)
    live_until(window, lambda: not window.problem.text())


def test_a_blocking_window_runs_in_its_own_thread_and_takes_edits(sim, small, qtbot, set_in_tree):
    small.write_text(small.read_text().replace("100 ms", "1e9 s"))
    sim.reload()

    def script(window):
        while sim.steps < 1000:
            yield
        set_in_tree(window, "level", "2")
        window.add("snap.activity")
        while sim["layer.output"] < 1.99:
            yield
        small.write_text(small.read_text().replace("-> layer", "-> layer: -1"))
        while sim["layer.output"] > -1.99:
            yield

    def begin():
        (window,) = windows._OPEN
        steps = script(window)
        timer.timeout.connect(lambda: next(steps, "done") and window.close())
        timer.start()
        QTimer.singleShot(60_000, window, window.close)

    timer = QTimer(interval=10)
    QTimer.singleShot(0, begin)
    window = sim.scope(speed=100)
    timer.stop()
    assert sim["layer.output"] < -1.99
    assert not window.is_open
    assert not sim._machine.taps


@pytest.mark.parametrize(
    ("port", "style", "words"),
    [
        ("layer.outpt", None, "did you mean 'output'"),
        ("layer.tau", None, "is a parameter"),
        ("layer.output", "trase", "did you mean 'trace'"),
        ("layer.output", "events", "holds no events"),
        ("layer.output", "cells", "add `at:`"),
    ],
)
def test_add_refuses_what_it_cannot_show(sim, scope, port, style, words):
    window = scope(sim)
    with pytest.raises(sf.InputError, match=words):
        window.add(port, style)
    assert len(window.panels) == 1


def test_a_pause_stops_devices(write, scope, click, live_until):
    write(
        "motor.py",
        """
        import schemaflow as sf

        class Motor(sf.Block, compiled=False):
            output = sf.Out()

            def step(self, dt):
                self.output = 1

            def on_stop(self):
                self.output = 0
        """,
    )
    sim = sf.load(write("robot.yaml", "imports: [motor.py]\nblocks: {motor: {type: Motor}}"))
    window = scope(sim)
    for stop in (lambda: click(window.controls.run), window.close):
        click(window.controls.run)
        live_until(window, lambda: sim["motor.output"] == 1)
        stop()
        assert sim["motor.output"] == 0


def test_ctrl_c_reaches_the_caller(sim, scope):
    window = scope(sim)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        QTimer.singleShot(0, lambda: signal.raise_signal(signal.SIGINT))
        with pytest.raises(KeyboardInterrupt):
            window.process_events()
    finally:
        signal.signal(signal.SIGINT, usual)
