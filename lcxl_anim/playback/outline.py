"""Describing what is playing: the scenes and the cues for the previews, and the tree of parts for `repr(show)`."""

from collections.abc import Iterator

from ..compose.composite import get_children, get_core, get_name
from ..compose.cues import Cues
from ..compose.scene_selector import SceneSelector
from ..compose.scenes import get_scene_name
from ..compose.stack import Blended
from ..frame.frame import Sketch
from ..preview.view import SceneMenu
from .layers import Layer, Layers

INDENT = "  "


def get_scene_menus(layers: Layers) -> list[SceneMenu]:
    """Return a menu for each `scenes` that is playing, the outer ones first."""
    return [menu for layer in layers.playing.values() for menu in _get_menus(layer).values()]


def get_cues(layers: Layers) -> list[tuple[float, str]]:
    """Return the time and the name of every cue in the show, in order."""
    cores = {
        part.core for layer in layers.playing.values() for part in layer.list_parts() if isinstance(part.core, Cues)
    }
    return sorted(
        {(seconds, child.name) for core in cores for seconds, child in zip(core.times, core.children, strict=True)}
    )


def describe_layers(layers: Layers) -> Iterator[str]:
    """Yield a line for each layer and for each part in it, indented by its depth."""
    for name, layer in layers.playing.items():
        sketch = layer.versions[-1].sketch
        notes = ["hidden"] if layer.is_hidden else []
        if get_name(sketch) != name:
            notes.insert(0, get_name(sketch))
        yield from _describe_part(layer, _get_menus(layer), name, sketch, notes)


def _describe_part(
    layer: Layer, menus: dict[int, SceneMenu], name: str, sketch: Sketch, notes: list[str]
) -> Iterator[str]:
    if isinstance(sketch, Blended):
        opacity = get_name(sketch.opacity) if callable(sketch.opacity) else f"{sketch.opacity:g}"
        notes = [*notes, sketch.blend] if sketch.blend != "over" else notes
        notes = [*notes, f"opacity {opacity}"] if opacity != "1" else notes
    if any(part.declared is sketch and part.is_known_to_fail for part in list(layer.versions[-1].parts)):
        notes = [*notes, "failed"]
    yield f"{INDENT}{name} ({', '.join(notes)})" if notes else INDENT + name
    menu = menus.get(id(get_core(sketch)))
    for index, child in enumerate(get_children(sketch)):
        states = {"playing": menu.playing, "queued": menu.queued} if menu else {}
        child_notes = [state for state, scene_index in states.items() if scene_index == index]
        for line in _describe_part(layer, menus, get_scene_name(child), child.sketch, child_notes):
            yield INDENT + line


def _get_menus(layer: Layer) -> dict[int, SceneMenu]:
    """Return a layer's menus, by the id of their `scenes`. This runs beside the frame thread, and so only reads."""
    root = layer.last_pool.root if layer.last_pool else None
    menus = {}
    for runner in root.walk() if root else ():
        selector = runner.run.shared
        if isinstance(selector, SceneSelector) and selector.names and not runner.is_fading:
            queued = selector.queued
            names = [each.own for each in selector.names]
            menus[id(runner.drawing.core)] = SceneMenu(names, selector.playing.index, queued.index if queued else None)
    return menus
