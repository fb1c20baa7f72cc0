"""`Show`, the public class that plays sketches in real time."""

from __future__ import annotations

import inspect
import math
import os
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, Self, TypeVar, cast, overload
from weakref import WeakValueDictionary

from .compose.blend import Blend, Opacity, check_style
from .compose.composite import check_sketch, get_name
from .compose.stack import find_layer
from .compose.stack import layer as make_layer
from .devices.any_device import AnyDevice
from .engine.device_slot import find_device_index
from .engine.engine import Engine
from .engine.settings import SETTINGS, Settings
from .engine.stats import Stats
from .engine.takeover import RunningShow
from .frame.frame import Sketch
from .frame.params.values import ParamValues
from .frame.show_controls import ShowControls
from .playback.outline import describe_layers
from .playback.parts import LayerVersion
from .playback.redefine import Redefinition, check_unambiguous, list_function_names
from .playback.source import Loaded, SketchSource
from .playback.state import Namespaces
from .playback.watch import Listener, Watchers
from .runtime import process
from .runtime.failure import Failure
from .runtime.notices import Destination, drawing
from .runtime.timing import Timer
from .util import validate
from .util.files import PathLike, expand_path
from .util.wording import format_list, make_printable, suggest

if TYPE_CHECKING:
    from .export.snapshot import Snapshot
    from .export.take.take import Take

S = TypeVar("S", bound=Sketch)
P = ParamSpec("P")
# The most seconds that `wait` blocks at a time. On Windows, Ctrl-C cannot interrupt a blocking wait.
MAX_BLOCKING_WAIT = 0.1 if os.name == "nt" else 0.5
MAX_CLOSE_WAIT = 5  # The most seconds to wait for another thread that is closing the show.
MAX_FRAME_WAIT = 3  # The most seconds to wait for a frame, or for the beat on which a new version starts.
FRAME_POLL_INTERVAL = 0.005
_ENGINES: WeakValueDictionary[int, Engine] = WeakValueDictionary()  # By the `id` of the show.


def get_engine(show: Show) -> Engine:
    """Return a show's engine, for the rest of the package. As a member of `Show`, it would be public for good."""
    return _ENGINES[id(show)]


def _use_signature_of(
    settings: Callable[P, Settings],
) -> Callable[[Callable[..., None]], Callable[Concatenate[Show, P], None]]:
    """Make IPython and type checkers see the fields of `Settings` as the arguments of a constructor."""

    def decorate(constructor: Callable[..., None]) -> Callable[..., None]:
        declared = inspect.signature(settings).parameters.values()
        parameters = [parameter.replace(annotation=SETTINGS[parameter.name].type) for parameter in declared]
        self_parameter = inspect.Parameter("self", inspect.Parameter.POSITIONAL_ONLY)
        vars(constructor)["__signature__"] = inspect.Signature([self_parameter, *parameters])
        return constructor

    return decorate


class Show(ShowControls):
    """A running light show. It starts at once, and plays in the background until it is closed.

        from lcxl_anim import Show, hsv, pulse

        show = Show(bpm=128)

        @show.play
        def rainbow(f):
            f.leds = hsv(f.x + f.bar, 1, pulse(f.beat))

    A sketch, such as `rainbow`, is a function that draws one frame. Define it again, and the new code takes over on the
    next beat. Sketches with different names play on top of each other, as layers.

    The main members:

    - `play(sketch)`, `stop()` and `undo()` start a layer, remove layers, and go back a version. `layers` lists them.
    - `replace(function)` changes one function, wherever it plays. `scene(name)` queues a scene.
    - `params` has the parameters' values, and `snapshot()` is the latest frame. `save(path)` writes a sketch file.
    - `record(path)` records the performance as a video.
    - `bpm`, `brightness` and `blackout` can be read and set. `beat` is the song position.
    - `transport` starts, stops and moves the clock. `tap()` taps the tempo, and `downbeat()` marks the start of a bar.
    - `preview()` shows the controllers in a browser. `device` and `devices` have their own commands.
    - `errors` has the latest errors, and `stats` has the frame rates.
    - `wait()` keeps a script running. `close()`, or the end of a `with` block, hands the controllers back.
    """

    # With slots, a typo such as `show.bmp = 140` is an error.
    __slots__ = ("__weakref__", "_close_lock", "_closed", "_engine", "_exit_stack", "_server", "_watchers", "_widget")

    @_use_signature_of(Settings)
    def __init__(self, device: str | Sequence[str] | None = None, **options: Any) -> None:
        """Start a show. An earlier one that could want the same controller is closed. Every argument is optional.

        Controllers:

        - `device` is a model id such as "launchpad-x", a list of ids, or None for the controller that is plugged in.
          A missing controller is emulated until it is plugged in. `virtual=True` only emulates.
        - Several controllers mirror each other, unless they form one grid with `wall` of them to a row, or share one
          `f.x` with `side_by_side=True`.
        - `in_port` and `out_port` name the controller's ports. `rate` is the most messages a second to each controller.

        Timing:

        - `bpm` is the tempo, `beats_per_bar` the length of a bar, and `fps` the frames a second. `bpm` and `fps`
          can be from 1 to 1,000.
        - `latency` delays the lights by that many seconds, or brings them forward if it is negative.
        - `clock` is a port to follow MIDI clock on, and `clock_out` is a port to send it to.
        - `sync` is "link" to follow Ableton Link, or "audio" to follow the beat of `audio`. `start_stop=True` shares
          starts and stops with Link's peers.

        Notes, audio and parameters:

        - `midi_in` and `midi_out` are ports for notes and CCs. `thru=True` sends the knobs, faders and buttons out too.
        - `audio` feeds `f.audio`. It is part of an input's name, "default", "system" or a sound file.
        - `remember` is a JSON file that keeps the values of `f.param` from one show to the next.

        Give a port by any part of its name. For clock and notes, "virtual" makes a new port. The command
        `lcxl-anim devices` lists the model ids, the ports and the audio inputs.
        """
        file = getattr(process.loading, "file", None)
        if file:
            raise ValueError(f"{file} makes its own Show: run it with python, or leave that out and define main(f)")
        unknown_names = options.keys() - SETTINGS
        if unknown_names:
            name = next(iter(unknown_names))
            raise TypeError(f"Show takes no argument {name!r}{suggest(name, SETTINGS)}")
        settings = Settings(device, **options)
        running = [
            RunningShow(get_engine(show).settings, get_engine(show).claims, show.close) for show in process.running
        ]
        self._engine = Engine(settings, Timer(), running)
        _ENGINES[id(self)] = self._engine
        super().__init__(self._engine.show_state)
        self._exit_stack = ExitStack()
        self._close_lock = threading.Lock()
        self._closed = threading.Event()
        self._server: Any = None
        self._widget: Any = None
        self._watchers = Watchers(self._engine.notices)
        self._exit_stack.callback(self._watchers.close)
        process.register_show(self)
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
        """Play a sketch as a layer, in place of any layer of the same name, and return the sketch.

            show.play("plasma")

            @show.play(blend="add", fade=2)
            def flash(f):
                f.leds = 1 - f.phase

        `sketch` is a function of one frame, or anything that `lcxl-anim run` takes, such as "set.py" or "plasma". A
        file is watched, and each save takes over. As a decorator, `play` works with or without arguments.

        `name` is the layer's name, which is the sketch's own by default. The sketch starts at the next multiple of
        `quantize` beats, fades in over `fade` beats, and keeps the layer's `f.state`.

        `blend` is "over", "add", "multiply", "screen", "max" or "mask". `opacity` is 0..1, or a function of the frame.
        `device` gives the layer to one controller, by its id or its index in `show.devices`.
        """
        quantize = validate.number("quantize", quantize, 0)
        fade = validate.number("fade", fade, 0)
        check_style(blend, opacity)
        engine = self._engine
        device_index = None if device is None else find_device_index(device, engine.slots)

        def add_version(layer: str, destination: Destination, sketch: Sketch, loaded: Loaded | None = None) -> None:
            styled = find_layer(sketch) or sketch
            if (blend, opacity) != ("over", 1):
                styled = make_layer(sketch, blend) if opacity == 1 else make_layer(sketch, blend, opacity)
            namespaces = Namespaces(loaded.modules if loaded else {})
            engine.notices.resolve(layer)
            version = LayerVersion(styled, sketch, quantize, fade, self.beat, device_index, destination, namespaces)
            engine.layers.play(layer, version)

        def start_sketch(sketch: Sketch, destination: Destination) -> Sketch:
            layer = get_name(sketch) if name is None else str(name)
            self._watchers.remove(layer)
            add_version(layer, destination, sketch)
            return sketch

        def start_file(source: SketchSource, destination: Destination) -> Sketch:
            layer = source.layer if name is None else str(name)
            loaded = self._watchers.load(source, layer)
            sketch = source.pick(loaded)
            self._watchers.remove(layer, keep=source.path)
            add_version(layer, destination, sketch, loaded)
            self._watchers.add(layer, Listener(source, partial(add_version, layer, destination), destination))
            return sketch

        def start(given: Any) -> Sketch:
            if engine.is_closed:
                raise ValueError("this show is closed; a newer Show may have taken its place")
            destination = Destination()
            if isinstance(given, SketchSource):
                return start_file(given, destination)
            if isinstance(given, str | os.PathLike):
                return start_file(SketchSource(given), destination)
            return start_sketch(check_sketch(given), destination)

        return start if sketch is None else start(sketch)

    def replace(self, sketch: S) -> S:
        """Swap a function in for the one of the same name, wherever that is playing, and return it.

            @show.replace
            def drop(f):
                f.leds = hsv(f.x + f.bar, 1, square(f.beat))

        It takes over on the next beat, with the old one's `f.state`. If it fails, the old one plays on. After
        `%load_ext lcxl_anim`, and in `lcxl-anim live`, this happens by itself whenever a function is defined again.
        """
        name = get_name(check_sketch(sketch))
        check_unambiguous(self._engine.layers, sketch)
        known_names = list_function_names(self._engine.layers)
        if not self._engine.replace_functions([Redefinition(name, sketch)]) and name not in known_names:
            known = f"the functions are {format_list(known_names)}" if known_names else "start it with show.play"
            raise ValueError(f"nothing called {name!r} is playing{suggest(name, known_names)}; {known}")
        return sketch

    def stop(self, name: str | Sketch | None = None) -> None:
        """Remove a layer, and discard its `f.state`.

            show.stop("plasma")

        `name` is the layer's name or its sketch. Without it, every layer is removed. The clock runs on.
        """
        layers = self.layers if name is None else [self._engine.layers.find_name(name)]
        for layer in layers:
            self._watchers.remove(layer)
            self._engine.stop_layer(layer)

    def undo(self, name: str | None = None) -> None:
        """Go back to a layer's previous version, at once.

            show.undo()

        `name` is the layer's name. Without it, this acts on the layer that was changed last.
        """
        layer, removed = self._engine.layers.undo(name)
        self._engine.notices.resolve(layer)
        # The function may be in a scene that is not playing, and then nothing else shows that it has gone back.
        if names := sorted({each for version in removed for each in version.replaced_names}):
            print(make_printable(f"Undid the change to {format_list(names)}."))

    def snapshot(self) -> Snapshot:
        """Return the next frame, with its `leds`, `grid`, `screen` and `beat`.

            show.snapshot()

        It displays as a picture in a notebook, and as coloured blocks in a terminal.
        """
        from .export.snapshot import Snapshot

        self._wait_for_next_frame()
        frames = [renderer.last_offered for renderer in self._engine.renderers]
        pictures = [frame.canvas.join(frame.pictures) for frame in frames]
        return Snapshot([frame.canvas for frame in frames], self._engine.settings.wall, pictures, frames[0].beat)

    def save(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Write what is playing as a sketch file, and print the command that plays it.

            show.save("jam.py")

        The file has the last working version of each function, with the helpers, constants, classes and imports that
        they need. The parameters' values go into a `remember` file beside it, here "jam.json".

        A file that exists is replaced only with `overwrite=True`.
        """
        from .export.sketch_file.save import save_sketch_file

        self._wait_for_new_layers()  # Until a version has been drawn, there is no telling whether it works.
        print(save_sketch_file(self._engine, path, validate.boolean("overwrite", overwrite)))

    def record(self, path: PathLike) -> Take:
        """Start to record what the controllers show, and return the take. Its `stop()` ends the recording.

            take = show.record("jam.mp4")
            take.stop()

        The suffix of `path` chooses the kind of file, as in `Recording.save`. A video has the sound of the show's audio
        file, but never that of a live input. No file is overwritten: if the name is taken, a number is added to it.

        The recording also ends when the show is closed.
        """
        from .export.take.take import Recorder, Take

        if self._engine.is_closed:
            raise ValueError("this show is closed")
        self._wait_for_next_frame()  # A take should start with what has just been played.
        recorder = Recorder(self._engine, path)
        if recorder.path != expand_path(path):
            self._engine.notices.say(
                f"{path} exists already, so this take is recorded to {recorder.path}.", recorder.destination
            )
            self._engine.notices.flush()
        return Take(recorder)

    def wait(self, seconds: float | None = None) -> None:
        """Block while the show plays, so that a script does not end.

            show.wait(0.5)

        It returns after `seconds`, if that is given, or when the show is closed. Interrupting it leaves the show
        playing.
        """
        duration = math.inf if seconds is None else validate.number("seconds", seconds, 0)
        deadline = Timer.now() + duration
        while True:
            seconds_left = deadline - Timer.now()
            if seconds_left <= 0 or self._closed.wait(min(seconds_left, MAX_BLOCKING_WAIT)):
                return

    def close(self) -> None:
        """End the show, leave each controller dark and in its own mode, and finish any recording."""
        with process.defer_signals():
            if self._close_lock.acquire(blocking=False):
                try:
                    with self._exit_stack:
                        self._engine.close()
                finally:
                    self._closed.set()
            elif threading.current_thread() is threading.main_thread():
                # Another thread is closing the show, and the program must not end before it has finished.
                self._closed.wait(MAX_CLOSE_WAIT)
        process.unregister_show(self)
        for recorder in self._engine.recorders:
            recorder.wait()

    @property
    def layers(self) -> list[str]:
        """The names of the layers that are playing, the lowest first."""
        return list(self._engine.layers.playing)

    @property
    def params(self) -> ParamValues:
        """The value of each parameter, by its name, to read or to set.

            show.params["speed"] = 2

        The parameters are those that sketches have asked for with `f.param`.
        """
        return ParamValues(self._engine.params, self._wait_for_new_layers)

    @property
    def errors(self) -> list[Failure]:
        """The latest hundred errors, the oldest first. Each has a `name`, an `exception` and a `text`."""
        return list(self._engine.notices.errors)

    @property
    def stats(self) -> Stats:
        """Statistics on the first controller's frames, such as `fps`, `skipped`, `late` and each layer's `costs`."""
        return self._engine.renderers[0].stats()

    @property
    def device(self) -> AnyDevice:
        """The first controller, for commands other than drawing frames. Which commands it has depends on the model."""
        return self.devices[0]

    @property
    def devices(self) -> list[AnyDevice]:
        """Every controller, in the order in which they were given. Each has commands, as `device` does."""
        return [cast(AnyDevice, connection.device) for connection in self._engine.connections]

    def preview(self, open: bool = True) -> str:
        """Show the controllers in a browser, as a panel that works with the mouse, and return its address.

            address = show.preview(open=False)

        Only this machine can reach the panel. With `open=False` it is served, but no browser is opened.
        """
        import webbrowser

        from .engine.view import EngineView
        from .preview.server import PanelServer

        if self._engine.is_closed:
            raise ValueError("this show is closed")
        if self._server is None:
            self._server = PanelServer(EngineView(self._engine))
            self._exit_stack.callback(self._server.close)
        if open:
            # Opening a browser may block, so it gets a thread.
            threading.Thread(target=webbrowser.open, args=(self._server.url,), daemon=True).start()
        return str(self._server.url)

    def _wait_for_next_frame(self) -> None:
        renderer = self._engine.renderers[0]
        wanted_count = renderer.frame_count + 2  # The next one may have been begun before the latest change.
        self._wait_until(lambda: renderer.frame_count >= wanted_count)

    def _wait_for_new_layers(self) -> None:
        layers = self._engine.layers
        self._wait_until(lambda: all(layer.versions[-1].has_started for layer in layers.playing.values()))

    def _wait_until(self, condition: Callable[[], bool]) -> None:
        """Give the frame thread a little time to make a condition true. A sketch is on that thread, and cannot wait."""
        for _ in range(round(MAX_FRAME_WAIT / FRAME_POLL_INTERVAL)):
            if condition() or self._engine.is_closed or getattr(drawing, "notices", None):
                return
            self.wait(FRAME_POLL_INTERVAL)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def __repr__(self) -> str:
        state = "closed" if self._engine.is_closed else f"{self.bpm:.1f} BPM, playing {self.layers}"
        devices = [repr(device)[1:-1] for device in self.devices]  # Without their angle brackets.
        parts = [] if self._engine.is_closed else describe_layers(self._engine.layers)
        return make_printable("\n".join([f"<Show on {format_list(devices)}; {state}>", *parts]))

    def _repr_mimebundle_(self, **options: Any) -> Any:
        """Return the live panel, if this runs in a notebook."""
        from IPython.core.getipython import get_ipython

        if self._engine.is_closed or not hasattr(get_ipython(), "kernel"):
            return None
        if self._widget is None:
            from .engine.view import EngineView
            from .preview.widget import PanelWidget

            self._widget = PanelWidget(EngineView(self._engine))
            self._exit_stack.callback(self._widget.finish)
        data, metadata = self._widget._repr_mimebundle_(**options)
        return data | {"text/plain": repr(self)}, metadata
