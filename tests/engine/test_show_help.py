"""What `show?` displays in IPython."""

import inspect
import textwrap

from IPython.core.oinspect import getdoc

from lcxl_anim import Show
from lcxl_anim.engine.settings import SETTINGS


def test_the_constructor_has_its_own_docstring_which_names_every_argument():
    """Without one, IPython displays the internal docstring of the base class's constructor."""
    assert getdoc(Show.__init__) == inspect.cleandoc(Show.__init__.__doc__)
    assert [name for name in SETTINGS if f"`{name}" not in Show.__init__.__doc__] == []


def test_the_example_lights_the_controller(world):
    gear = world.plug("lcxl3")
    example = "\n".join(line for line in getdoc(Show).splitlines() if line.startswith("    "))
    names = {}
    exec(textwrap.dedent(example), names)
    world.run(1)
    assert gear.leds.any()
    assert names["show"].layers == ["rainbow"] and not names["show"].errors
