"""A long show in virtual time, with every feature on, in which all that can go wrong does, again and again."""

import gc
import json
import random
import sys
from fractions import Fraction
from types import SimpleNamespace

import numpy as np

from lcxl_anim import Show, hsv, scenes, stack

from .cards import Card
from .helpers import RED, all_are, fill
from .sounds import drums

FPS = 15
ROUND_SECONDS = 5  # seconds between mishaps


def play_the_night(world, patch, folder, seconds):
    rng, beat = random.Random(7), drums(np.arange(10) / 2, ROUND_SECONDS)
    gears = [world.plug("lcxl3"), world.plug("launchpad"), world.plug(name="Synth 129:0")]
    card, sounding, seen = Card(world, patch, beat, names=["Mic"], loops=True), set(), set()
    options = {"wall": 2, "midi_out": "synth", "thru": True, "audio": "mic", "remember": folder / "knobs.json"}
    show = Show(["lcxl3", "launchpad"], fps=FPS, **options)
    world.run_to(show, 0)
    truth, objects, replugs, notes = Fraction(0), [], 0, 0

    def sketch(hue, fails_at):
        def wave(f):
            f.grid[:, int(f.beat * 2) % 16] = hsv(hue + f.bar, 1, f.param("glow", knob=0))
            f.screen[:, int(f.beat * 8) % 128] = 1
            f.note(40 + int(40 * hue), beats=3, when=1)
            if f.beat > fails_at:
                raise RuntimeError(f"typo {hue}")

        def ears(f):
            f.leds = f.audio.level
            seen.update(["an onset"] * f.audio.onset)

        def rest(f):
            seen.add("the other scene")

        return stack(scenes(ears, rest, fade=1), wave)

    def listen():
        count = 0
        gears[2].advance()
        for _, (status, key, _) in (each for each in gears[2].log if each[1][0] < 0xA0):
            (sounding.add if status >= 0x90 else sounding.discard)((status % 16, key))
            count += status >= 0x90
        for gear in gears:
            gear.log.clear()
        return count

    for round in range(seconds // ROUND_SECONDS):
        show.bpm = rng.randint(60, 180)
        fails_at = show.beat + rng.choice([0, 3, np.inf, np.inf])
        show.play(sketch(rng.random(), fails_at), name="set", fade=rng.choice([0, 2]))
        pad = 0x2D + rng.randrange(2)
        gears[0].say(bytes([0xB0, pad, 127]), bytes([0xB0, pad, 0]), bytes([0xBF, 13, rng.randrange(128)]))
        if round % 3 == 2:
            place = rng.randrange(3)
            model = gears[place].emulator and gears[place].emulator.model.id
            world.unplug(gears[place])
            name = None if model else f"Synth {130 + round}:0"
            gears[place], replugs = world.plug(model, name, number=100 + round), replugs + 1
        card.names = [] if round % 7 == 3 else ["Mic"]
        gears[0].loses = lambda reply: reply[6:7] == b"\x09" and rng.random() < 0.05
        start = world.time
        world.run(ROUND_SECONDS)
        truth += Fraction(world.time - start) * int(show.bpm) / 60
        notes += listen()
        for connection in show._engine.connections:  # bounded, but so slow to fill that a short night would see it grow
            connection.outbox.lateness.clear()
        if round % max(seconds // ROUND_SECONDS // 8, 1) == 0:
            gc.collect()
            objects.append(sys.getallocatedblocks())

    drift = show.beat - float(truth)
    gears[0].say("BF 0D 7F")
    world.run(0.1)
    show.play(fill(RED), name="set", quantize=0)
    show.play(lambda f: f.screen[:8].fill(1), quantize=0)
    world.run(4)
    listen()
    is_right = all(all_are(gear.leds, RED) for gear in gears[:2]) and gears[0].emulator.screen.sum() == 1024
    own_faults = [error for error in show.errors if error.name != "wave"]
    show.close()
    return SimpleNamespace(
        beats=float(truth),
        drift=drift,
        is_right=is_right,
        objects=objects,
        replugs=replugs,
        own_faults=own_faults,
        notes=notes,
        hanging=sounding,
        seen=seen,
        remembered=json.loads(options["remember"].read_text()),
    )
