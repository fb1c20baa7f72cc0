"""Checking a sketch file, and writing it with its parameters."""

import sys
from pathlib import Path
from types import ModuleType

from ...compose.stack import Blended
from ...engine.engine import Engine
from ...frame.params import file as params_file
from ...frame.params.params import MISSING, Params
from ...playback.references import is_user_function
from ...playback.source import run_as_module
from ...playback.typos import find_typos
from ...runtime.failure import make_failure
from ...util.files import PathLike, atomic_write, check_writable
from ...util.wording import make_printable
from .command import make_command
from .definitions import CannotWrite
from .script import bracket
from .values import write_atom
from .working import WorkingLayer, WorkingSet
from .writer import Writer

CHECK_MODULE = "__saved_sketch__"  # The name under which a new file is loaded, to check it.


def save_sketch_file(engine: Engine, path: PathLike, overwrite: bool) -> str:
    """Write what a show is playing, and return a report for the user. If anything goes wrong, nothing is written."""
    file = check_writable(path)
    if file.suffix.lower() != ".py":
        raise ValueError(f"cannot save {path}: a sketch file ends in .py. For a video, use show.record")
    entries = _get_param_entries(engine.params)
    json_file = file.with_suffix(".json") if entries else None
    # If that is the show's own `remember` file, the store writes it, and so keeps the entries of other sets.
    store = engine.param_store
    is_remember_file = bool(json_file and store and json_file.resolve() == store.path.resolve())
    for each in (file, None if is_remember_file else json_file):
        if each and check_writable(each).exists() and not overwrite:
            raise FileExistsError(f"{each} exists already: choose another name, or add overwrite=True")

    working = WorkingSet(list(engine.layers.playing.values()), engine.slots, bool(engine.settings.wall))
    if not working.layers:
        raise ValueError(" ".join(["there is nothing to save, as nothing is playing.", *working.remarks]))
    command = make_command(engine, Path(file.name), json_file and Path(json_file.name))
    header = f'"""A set that was saved from a live show."""\n\n# Play it with: {command}'
    text = _write_source(working.layers, file, header)
    typos = [typo.text for typo in find_typos(_load(text, file).main)]

    with atomic_write(file) as stream:
        stream.write(text.encode())
        if store and is_remember_file:
            store.flush()
        elif json_file:
            params_file.write(json_file, {"version": params_file.VERSION, "params": entries})
    saved = f"Saved {file}, and its parameters in {json_file}." if json_file else f"Saved {file}."
    if engine.show_state.brightness != 1:
        working.remarks.append("The brightness is not saved. A sketch can set it, as f.show.brightness.")
    remarks = dict.fromkeys([*working.remarks, *typos])
    return make_printable("\n".join([*remarks, f"{saved} Play it with:", f"  {make_command(engine, file, json_file)}"]))


def _write_source(layers: list[WorkingLayer], file: Path, header: str) -> str:
    shared: set[int] = set()
    for _ in range(2):  # The first time finds the objects that are used twice.
        writer = Writer([layer.sketch for layer in layers], file.resolve().parent, shared)
        try:
            _write_main(writer, layers)
        except CannotWrite as problem:
            writer.problems.append(f"The set holds {problem}.")
        if writer.problems:
            lines = [f"  {problem}" for problem in dict.fromkeys(writer.problems)]
            raise ValueError("\n".join([f"{file} is not saved, as this cannot be written as source:", *lines]))
        shared = writer.shared
    return writer.script.get_text(header)


def _write_main(writer: Writer, layers: list[WorkingLayer]) -> None:
    first = layers[0].sketch
    is_alone = len(layers) == 1 and not layers[0].model
    if is_alone and is_user_function(first) and first.__code__.co_name == "main" and not first.__closure__:
        writer.write_main_function(first)
        return
    expressions = [_write_layer(writer, layer) for layer in layers]
    if len(layers) > 1:
        expressions = [bracket(f"{writer.script.add_import('lcxl_anim', 'stack', 'stack')}(", expressions, ")")]
    writer.script.add("main", f"main = {expressions[0]}")


def _write_layer(writer: Writer, layer: WorkingLayer) -> str:
    """Write a layer. One that is given to one controller is made invisible on the other models."""
    if layer.model is None:
        return writer.write(layer.sketch)
    is_shown = f"lambda f: f.model == {write_atom(layer.model)}"
    function = writer.script.add_import("lcxl_anim", "layer", "layer")
    if not isinstance(layer.sketch, Blended):
        return bracket(f"{function}(", [writer.write(layer.sketch), f"opacity={is_shown}"], ")")
    opacity = layer.sketch.opacity
    level = f"({writer.write(opacity)})(f)" if callable(opacity) else writer.write(opacity)
    # This gives "lambda f: f.model == ... and level", which is the opacity on that model, and False on the others.
    arguments = [writer.write(layer.sketch.sketch), write_atom(layer.sketch.blend), f"{is_shown} and {level}"]
    return bracket(f"{function}(", arguments, ")")


def _load(text: str, file: Path) -> ModuleType:
    try:
        return run_as_module(text, file.resolve(), CHECK_MODULE)
    except Exception as error:
        cause = make_failure(file.name, error).text
        raise ValueError(f"{file} is not saved, as it would not load. {cause}") from None
    finally:
        sys.modules.pop(CHECK_MODULE, None)


def _get_param_entries(params: Params) -> dict[str, object]:
    """Return the entries of a `remember` file. They include those of scenes that have not played in this show."""
    saved = {name: each for name, each in dict(params.recalled).items() if each.value is not MISSING}
    saved |= {name: param.to_saved_param() for name, param in dict(params.by_name).items() if not param.is_released}
    return {name: params_file.make_entry(each, {}) for name, each in saved.items()}
