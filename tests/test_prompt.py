"""The completions and docstrings that IPython and editors display."""

import inspect

import jedi
import pytest
from IPython.core.oinspect import _render_signature

import lcxl_anim
from tests.support.public import owners


def get_completions(code, **names):
    """Return the completions that an editor offers, or that IPython offers if live objects are given."""
    completer = jedi.Interpreter(code, [names]) if names else jedi.Script(f"from lcxl_anim import *\n{code}")
    return {choice.name for choice in completer.complete() if not choice.name.startswith("_")}


def test_a_devices_commands_are_completed():
    all_commands = {
        name for id in ("lcxl3", "lcxl", "launchpad") for name in dir(owners()[id]) if not name.startswith("_")
    }
    assert get_completions("Show().device.") == get_completions("Show().devices[1].") == all_commands
    with lcxl_anim.Show(virtual=True) as show:
        assert {"text", "set_encoder", "send"} <= get_completions("show.device.", show=show) <= all_commands


def test_a_shows_settings_are_completed():
    assert get_completions("Show(clock_") == get_completions("Show(clock_", Show=lcxl_anim.Show) == {"clock_out="}
    with pytest.raises(TypeError, match="did you mean 'bpm'"):
        lcxl_anim.Show(bmp=120)


def test_only_the_drawing_functions_are_completed_after_draw():
    assert get_completions("draw.") == get_completions("draw.", draw=lcxl_anim.draw) == set(lcxl_anim.draw.__all__)


def find_public_objects():
    """Yield each public name and its object. A plain field has no docstring, so check that its class's mentions it."""
    for module in (lcxl_anim, lcxl_anim.draw):
        yield from ((name, getattr(module, name)) for name in module.__all__)
    for title, owner in owners().items():
        kind = owner if isinstance(owner, type) else type(owner)
        yield title, kind
        for name in dir(owner):
            if name.startswith("_"):
                continue
            member = getattr(kind, name, None)
            if isinstance(member, property) or callable(member):
                yield f"{title}.{name}", member
            else:
                assert f"`{name}`" in kind.__doc__, f"{title}.{name}"


def test_every_public_name_has_a_docstring_and_fits_on_the_screen():
    for name, thing in find_public_objects():
        assert thing.__doc__ and len(thing.__doc__.split()) >= 4, name
        if callable(thing):
            lines = _render_signature(inspect.signature(thing), name).splitlines()
            assert len(lines) <= 24 and max(map(len, lines)) <= 100, "\n".join(lines)
