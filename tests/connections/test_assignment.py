"""A wall of one model keeps its order, and the user can choose that order."""

import pytest

from lcxl_anim import Show
from tests.support.binding import WINDOWS
from tests.support.helpers import BLUE, RED, all_are, fill
from tests.support.world import on

X = "launchpad-x"


def halves(f):
    f.grid[:, :8] = RED
    f.grid[:, 8:] = BLUE


def get_sides(*gears):
    sides = {RED: "left", BLUE: "right"}
    return [next((side for color, side in sides.items() if all_are(gear.grid, color)), "dark") for gear in gears]


def plug_into(world, socket):
    """Plug a controller in as the system would: Windows names it after its socket, and ALSA takes a free number."""
    if world.api == WINDOWS:
        return world.plug(X, f"MIDIIN2 ({socket}- LPX MIDI)")
    number = next(number for number in (20, 24, 28) if not any(f" {number}:" in each.name for each in world.plugged))
    gear = world.plug(X, number=number)
    world.sockets[gear.name] = f"1-{socket}"
    return gear


@on("alsa", "windows")
@pytest.mark.parametrize("devices", [[X, X], None])
def test_each_controller_returns_to_its_place(world, devices):
    left = plug_into(world, 1)
    right = plug_into(world, 2)
    Show(devices, wall=2).play(halves)
    world.run(1)
    assert get_sides(left, right) == ["left", "right"]
    world.unplug(left)
    world.unplug(right)
    world.run(12)
    right = plug_into(world, 2)
    world.run(2)
    assert get_sides(right) == ["right"]
    left = plug_into(world, 3)  # It has moved to another socket, and takes the place that is left.
    world.run(2)
    assert get_sides(left, right) == ["left", "right"]


@on("alsa", "windows")
@pytest.mark.parametrize("sockets", [(1, 2), (2, 1)])
@pytest.mark.parametrize("plugged_at_start", [0, 1, 2])
def test_numbers_set_the_order_whichever_is_plugged_in_first(world, sockets, plugged_at_start):
    gears = {socket: plug_into(world, socket) for socket in sockets[:plugged_at_start]}
    show = Show([f"{X}:2", f"{X}:1"], wall=2)
    show.play(halves)
    for socket in sockets[plugged_at_start:]:
        world.run(1)
        gears[socket] = plug_into(world, socket)
    world.run(2)
    assert get_sides(gears[2], gears[1]) == ["left", "right"]
    show.play(fill(RED), device=f"{X}:1", quantize=0)
    world.run(0.1)
    assert all_are(gears[1].grid, RED)


def test_devices_lists_the_numbers(world, cli):
    plug_into(world, 2)
    plug_into(world, 1)
    assert f"{X}:1 is Launchpad X:Launchpad X MIDI 2 24:0, {X}:2 is" in cli("devices")[1]


@pytest.mark.parametrize(
    ("devices", "cause"), [(f"{X}:0", "as in launchpad-x:2"), (f"{X}:", "colon"), ([f"{X}:1", f"{X}:1@90"], "twice")]
)
def test_a_bad_number_is_refused(devices, cause):
    with pytest.raises(ValueError, match=cause):
        Show(devices, virtual=True)


@on("macos")
@pytest.mark.parametrize("names", [("A", "B"), ("B", "A")])
def test_renamed_twins_are_numbered_in_the_order_of_their_names(world, names):
    gears = {name: world.plug(X, f"{name} Launchpad X LPX MIDI") for name in names}
    Show([f"{X}:1", f"{X}:2"], wall=2).play(halves)
    world.run(1)
    assert get_sides(gears["A"], gears["B"]) == ["left", "right"]


@on("macos")
def test_twins_that_are_given_no_numbers_fill_a_wall_as_the_system_lists_them(world):
    gears = [world.plug(X, f"{name} Launchpad X LPX MIDI") for name in "BA"]
    Show([X, X], wall=2).play(halves)
    world.run(1)
    assert get_sides(*gears) == ["left", "right"]


@on("macos")
def test_a_twin_whose_name_has_a_suffix_comes_second(world):
    second, first = (world.plug(X, f"{name}:Launchpad X LPX MIDI") for name in ("Launchpad X 2", "Launchpad X"))
    Show([f"{X}:1", f"{X}:2"], wall=2).play(halves)
    world.run(1)
    assert get_sides(first, second) == ["left", "right"]


def test_a_number_after_a_rotation_is_refused_with_the_right_order():
    with pytest.raises(ValueError, match="launchpad-x:2@90"):
        Show(f"{X}@90:2", virtual=True)
