"""Running a model's experiments on a real one."""

from contextlib import closing

from ...connections.connection import Connection
from ...connections.opening import open_controller
from ...devices.catalog import Unit, get_family
from ...devices.controls import Controls
from ...midi.ports import Ports
from ...runtime.timing import Timer
from .prompter import Prompter

SETTLE_SECONDS = 0.3  # seconds for a device to act: several times a bitmap's reply


def run_experiments(ports: Ports, unit: Unit, prompter: Prompter) -> None:
    if not (experiments := get_family(unit.model).experiments):
        return
    with closing(Connection(unit.model, Timer(), Controls())) as connection:
        connection.attach(open_controller(ports, unit.input, unit.output))
        bench = _Bench(connection, prompter)
        bench.send(*connection.driver.flush(0 * connection.driver.shown))  # dark, whatever it showed
        for experiment in experiments:
            for line in experiment(bench):
                print(f"  {line}", flush=True)


class _Bench:
    def __init__(self, connection: Connection, prompter: Prompter) -> None:
        self.model, self._connection, self._prompter = connection.model, connection, prompter

    def send(self, *messages: bytes) -> None:
        with self._connection.queue_commands():
            self._connection.driver.queued += messages
        self._connection.run_until(lambda now: False, SETTLE_SECONDS)

    def reply_to(self, messages: list[bytes], start: bytes) -> bytes | None:
        try:
            return self._connection.ask(messages, lambda reply: reply.startswith(start), "it")
        except TimeoutError:
            return None

    def ask_owner(self, question: str) -> None:
        self._prompter.ask(question)
