"""The part of `doctor` that runs a model's experiments on a real controller."""

from contextlib import closing

from ...connections.connection import Connection
from ...connections.opening import open_controller
from ...devices.catalog import Unit, get_family
from ...devices.controls import Controls
from ...midi.ports import Ports
from ...runtime.timing import Timer
from .prompter import Prompter

SETTLE_SECONDS = 0.3  # The time that a device is given to act, which is several times the delay of a bitmap's reply.


def run_experiments(ports: Ports, unit: Unit, prompter: Prompter) -> None:
    experiments = get_family(unit.model).experiments
    if not experiments:
        return
    with closing(Connection(unit.model, Timer(), Controls())) as connection:
        connection.attach(open_controller(ports, unit.input, unit.output))
        bench = _Bench(connection, prompter)
        all_off = 0 * connection.driver.shown
        bench.send(*connection.driver.flush(all_off))  # Experiments start in the dark, whatever was showing.
        for experiment in experiments:
            for line in experiment(bench):
                print(f"  {line}", flush=True)


class _Bench:
    """The access that an experiment has to the controller and the user. `Bench` describes the methods."""

    def __init__(self, connection: Connection, prompter: Prompter) -> None:
        self.model = connection.model
        self._connection = connection
        self._prompter = prompter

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
