"""A long show in virtual time, in which everything that can go wrong does, again and again."""

import gc
import random
import sys
from fractions import Fraction
from types import SimpleNamespace

import numpy as np

from lcxl_anim import Show, hsv

from .helpers import RED, all_are, fill

FPS = 15
ROUND = 5  # seconds between mishaps


def play_the_night(world, seconds):
    chance = random.Random(7)
    gears = [world.plug("lcxl3"), world.plug("launchpad")]
    show = Show(["lcxl3", "launchpad"], fps=FPS)
    world.run_to(show, 0)
    truth, objects, replugs = Fraction(0), [], 0

    def sketch(hue, fails_at):
        def wave(f):
            f.grid[:, int(f.beat * 2) % 8] = hsv(hue + f.bar)
            f.screen[:, int(f.beat * 8) % 128] = 1
            if f.beat > fails_at:
                raise RuntimeError(f"typo {hue}")

        return wave

    for round in range(seconds // ROUND):
        show.bpm = chance.randint(60, 180)
        fails_at = show.beat + chance.choice([0, 3, np.inf, np.inf])
        show.play(sketch(chance.random(), fails_at), fade=chance.choice([0, 2]))
        if round % 3 == 2:
            place = chance.randrange(2)
            world.unplug(gears[place])
            gears[place], replugs = world.plug(gears[place].emulator.model.id, number=100 + round), replugs + 1
        gears[0].loses = lambda reply: reply[6:7] == b"\x09" and chance.random() < 0.05
        start = world.time
        world.run(ROUND)
        truth += Fraction(world.time - start) * int(show.bpm) / 60
        for gear in gears:
            gear.log.clear()
        for connection in show._engine.connections:  # bounded, but so slow to fill that a short night would see it grow
            connection.outbox.lateness.clear()
        if round % max(seconds // ROUND // 8, 1) == 0:
            gc.collect()
            objects.append(sys.getallocatedblocks())

    drift = show.beat - float(truth)
    show.play(fill(RED, "wave"), quantize=0)
    show.play(lambda f: f.screen[:8].fill(1), quantize=0)
    world.run(3)
    is_right = all(all_are(gear.leds, RED) for gear in gears) and gears[0].emulator.screen.sum() == 1024
    own_faults = [error for error in show.errors if error.name != "wave"]
    return SimpleNamespace(
        beats=float(truth), drift=drift, is_right=is_right, objects=objects, replugs=replugs, own_faults=own_faults
    )
