"""The front door to real time."""

from __future__ import annotations

import inspect
import math
import os
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from typing import Any, Concatenate, ParamSpec, Self, TypeVar, cast, overload
from weakref import WeakValueDictionary

from .compose.blend import Blend, Opacity, check_style
from .compose.composite import check_sketch, get_name
from .compose.stack import Blended, find_layer
from .devices.any_device import AnyDevice
from .engine.device_slot import find_device_index
from .engine.engine import Engine
from .engine.settings import SETTINGS, Settings
from .engine.stats import Stats
from .engine.takeover import RunningShow
from .engine.view import EngineView
from .frame.frame import Sketch
from .frame.show_controls import ShowControls
from .playback.parts import LayerVersion
from .playback.source import Loaded, SketchSource
from .playback.state import Namespaces
from .playback.watch import Listener, Watchers
from .runtime import process
from .runtime.failure import Failure
from .runtime.notices import Destination
from .runtime.timing import Timer
from .util import validate
from .util.files import PathLike
from .util.wording import format_list, suggest

S = TypeVar("S", bound=Sketch)
P = ParamSpec("P")
MAX_BLOCKING_WAIT = 0.1 if os.name == "nt" else 0.5  # seconds. On Windows, Ctrl-C cannot interrupt a wait
_ENGINES: WeakValueDictionary[int, Engine] = WeakValueDictionary()  # by the id of the show


def get_engine(show: Show) -> Engine:
    """For the rest of the package. A member of `Show` would be public, and so for good."""
    return _ENGINES[id(show)]


def _use_signature_of(
    settings: Callable[P, Settings],
) -> Callable[[Callable[..., None]], Callable[Concatenate[Show, P], None]]:
    """Have IPython and type checkers take a constructor's arguments for those of `Settings`."""

    def decorate(constructor: Callable[..., None]) -> Callable[..., None]:
        declared = inspect.signature(settings).parameters.values()
        plain = [parameter.replace(annotation=SETTINGS[parameter.name].type) for parameter in declared]
        own = inspect.Parameter("self", inspect.Parameter.POSITIONAL_ONLY)
        vars(constructor)["__signature__"] = inspect.Signature([own, *plain])
        return constructor

    return decorate


class Show(ShowControls):
    """A running light show. It starts at once, plays in the background, and hands the controller back when closed.

    `device` is a model id, a list of them, or None for the controller that is plugged in; one that is missing is
    emulated until it comes. `clock`, `clock_out` and the two ports take part of a port's name, and either clock may be
    "virtual". `latency` delays the lights by that many seconds. `virtual=True` touches no controller. Several
    controllers mirror each other, unless they are `side_by_side`. `rate` is `show.device.rate`, from the start.
    `sync` is "link" or "audio". `audio` is part of an input's name, "default", "system" or a sound file.
    The command `lcxl-anim devices` lists the ids, the ports and the inputs.
    """

    # With slots, a typo such as `show.bmp = 140` is an error.
    __slots__ = ("__weakref__", "_close_lock", "_closed", "_exit_stack", "_engine", "_server", "_watchers", "_widget")

    @_use_signature_of(Settings)
    def __init__(self, device: str | Sequence[str] | None = None, **options: Any) -> None:
        if file := getattr(process.loading, "file", None):
            raise ValueError(f"{file} makes its own Show: run it with python, or leave that out and define main(f)")
        for name in options.keys() - SETTINGS:
            raise TypeError(f"Show takes no argument {name!r}{suggest(name, SETTINGS)}")
        settings = Settings(device, **options)
        running = [
            RunningShow(get_engine(show).settings, get_engine(show).claims, show.close) for show in process.running
        ]
        self._engine = _ENGINES[id(self)] = Engine(settings, Timer(), running)
        super().__init__(self._engine.show_state)
        self._exit_stack, self._close_lock = ExitStack(), threading.Lock()
        self._closed = threading.Event()
        self._server: Any = None
        self._widget: Any = None
        self._watchers = Watchers(self._engine.notices)
        self._exit_stack.callback(self._watchers.close)
        process.enter(self)
        self._engine.start()

    @overload
    def play(
        self,
        sketch: S,
        *,
        name: str | None = None,
        quantize: float = 1,
        fade: float = 0,
        blend: Blend = "over",
        opacity: Opacity = 1,
        device: str | int | None = None,
    ) -> S: ...

    @overload
    def play(
        self,
        sketch: PathLike | SketchSource,
        *,
        name: str | None = None,
        quantize: float = 1,
        fade: float = 0,
        blend: Blend = "over",
        opacity: Opacity = 1,
        device: str | int | None = None,
    ) -> Sketch: ...

    @overload
    def play(
        self,
        *,
        name: str | None = None,
        quantize: float = 1,
        fade: float = 0,
        blend: Blend = "over",
        opacity: Opacity = 1,
        device: str | int | None = None,
    ) -> Callable[[S], S]: ...

    def play(
        self,
        sketch: Any = None,
        *,
        name: str | None = None,
        quantize: float = 1,
        fade: float = 0,
        blend: Blend = "over",
        opacity: Opacity = 1,
        device: str | int | None = None,
    ) -> Any:
        """Play a sketch as the layer `name`, by default its own name, in place of what played there. Also a decorator.

        It may be whatever `lcxl-anim run` takes, such as "set.py" or "plasma". Each save of a file then takes over.
        It comes in at the next multiple of `quantize` beats, over `fade` beats, and keeps the layer's `f.state`.
        `blend` is "over", "add", "multiply", "screen", "max" or "mask". `opacity` is 0..1, or a function of the frame.
        `device` gives the layer to one controller, by its id or its place in `show.devices`.
        """
        quantize, fade = validate.number("quantize", quantize, 0), validate.number("fade", fade, 0)
        check_style(blend, opacity)
        engine, device_index = self._engine, None if device is None else find_device_index(device, self._engine.slots)

        def add_version(layer: str, destination: Destination, sketch: Sketch, loaded: Loaded | None = None) -> None:
            styled = find_layer(sketch) or sketch
            if (blend, opacity) != ("over", 1):
                styled = Blended(sketch, blend, opacity)
            namespaces = Namespaces(loaded.modules if loaded else {})
            engine.notices.resolve(layer)
            engine.layers.play(
                layer, LayerVersion(styled, sketch, quantize, fade, self.beat, device_index, destination, namespaces)
            )

        def start(given: Any) -> Sketch:
            if engine.closed:
                raise ValueError("this show is closed; a newer Show may have taken its place")
            destination = Destination()
            if not isinstance(given, str | os.PathLike | SketchSource):
                sketch = check_sketch(given)
                layer = get_name(sketch) if name is None else str(name)
                self._watchers.remove(layer)
                add_version(layer, destination, sketch)
                return sketch
            source = given if isinstance(given, SketchSource) else SketchSource(given)
            layer = source.layer if name is None else str(name)
            loaded = self._watchers.load(source, layer)
            sketch = source.pick(loaded)
            self._watchers.remove(layer, keep=source.path)
            add_version(layer, destination, sketch, loaded)
            self._watchers.add(layer, Listener(source, partial(add_version, layer, destination), destination))
            return sketch

        return start if sketch is None else start(sketch)

    def stop(self, name: str | Sketch | None = None) -> None:
        """Remove one layer, by its name or its sketch, with its `f.state`; or else all of them."""
        for layer in self.layers if name is None else [self._engine.layers.find_name(name)]:
            self._watchers.remove(layer)
            self._engine.layers.stop(layer)
            self._engine.notices.resolve(layer)

    def undo(self, name: str | None = None) -> None:
        """Bring back, at once, the version before the one that plays: on one layer, or on the one played last."""
        self._engine.notices.resolve(self._engine.layers.undo(name))

    def wait(self, seconds: float | None = None) -> None:
        """Block for a time, or until the show is closed. Interrupting this does not stop the show."""
        deadline = Timer.now() + (math.inf if seconds is None else validate.number("seconds", seconds, 0))
        while (left := deadline - Timer.now()) > 0 and not self._closed.wait(min(left, MAX_BLOCKING_WAIT)):
            pass

    def close(self) -> None:
        """Leave the controller dark and in its own mode."""
        with process.defer_signals():
            if self._close_lock.acquire(blocking=False):
                try:
                    with self._exit_stack:
                        self._engine.close()
                finally:
                    self._closed.set()
            elif threading.current_thread() is threading.main_thread():
                self._closed.wait(5)  # another thread is closing it, and the program must not end before it has
        process.leave(self)

    @property
    def layers(self) -> list[str]:
        """The layers' names, the lowest first."""
        return list(self._engine.layers.playing)

    @property
    def errors(self) -> list[Failure]:
        """The latest hundred errors, the oldest first. Each has a `name`, an `exception` and a `text`."""
        return list(self._engine.notices.errors)

    @property
    def stats(self) -> Stats:
        """How the frames of the first controller are faring."""
        return self._engine.renderers[0].stats()

    @property
    def device(self) -> AnyDevice:
        """The first controller, for the commands that are not frames. Which it has depends on the model."""
        return self.devices[0]

    @property
    def devices(self) -> list[AnyDevice]:
        """Every controller, in the order given, each with its commands."""
        return [cast(AnyDevice, connection.device) for connection in self._engine.connections]

    def preview(self, open: bool = True) -> str:
        """Serve the panel to this machine alone, open it in the browser, and return its address."""
        import webbrowser

        from .preview.server import PanelServer

        if self._engine.closed:
            raise ValueError("this show is closed")
        if self._server is None:
            self._server = PanelServer(EngineView(self._engine))
            self._exit_stack.callback(self._server.close)
        if open:
            threading.Thread(target=webbrowser.open, args=(self._server.url,), daemon=True).start()  # it may block
        return str(self._server.url)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def __repr__(self) -> str:
        state = "closed" if self._engine.closed else f"{self.bpm:.1f} BPM, playing {self.layers}"
        return f"<Show on {format_list([repr(device)[1:-1] for device in self.devices])}; {state}>"

    def _repr_mimebundle_(self, **options: Any) -> Any:
        """In a notebook, the live panel."""
        from IPython.core.getipython import get_ipython

        if self._engine.closed or not hasattr(get_ipython(), "kernel"):
            return None
        if self._widget is None:
            from .preview.widget import PanelWidget

            self._widget = PanelWidget(EngineView(self._engine))
            self._exit_stack.callback(self._widget.finish)
        data, metadata = self._widget._repr_mimebundle_(**options)
        return data | {"text/plain": repr(self)}, metadata
