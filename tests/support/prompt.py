"""An IPython shell in the test's own process, with a show that runs in virtual time."""

import builtins
import textwrap
from contextlib import contextmanager

from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config


class Prompt:
    """Call it with some cells to run them. After each, the show plays for a little over a beat."""

    def __init__(self, shell, world):
        self.shell = shell
        self._world = world

    def __call__(self, *cells, seconds=0.6):
        for cell in cells:
            result = self.shell.run_cell(textwrap.dedent(cell).strip("\n"), store_history=True)
            self._world.run(seconds)
        return result

    def __getitem__(self, name):
        return self.shell.user_ns[name]

    @property
    def color(self):
        """The colour of the top left pad."""
        return tuple(self["show"].snapshot().grid[0, 0].round(2).tolist())


@contextmanager
def open_prompt(world, patch, folder):
    patch.setenv("IPYTHONDIR", str(folder / ".ipython"))
    names = set(vars(builtins))
    shell = InteractiveShell.instance(config=Config({"HistoryManager": {"enabled": False}}), colors="nocolor")
    try:
        prompt = Prompt(shell, world)
        prompt("import numpy as np\nfrom lcxl_anim import *\nshow = Show('launchpad-x', virtual=True, fps=20)")
        prompt("%load_ext lcxl_anim", seconds=0)
        yield prompt
    finally:
        shell.cleanup()
        InteractiveShell.clear_instance()
        for name in set(vars(builtins)) - names:
            delattr(builtins, name)
