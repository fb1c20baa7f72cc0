"""A soak test: a long show in virtual time, with every feature on, in which things go wrong again and again."""

import gc
import json
import random
import sys
from fractions import Fraction
from types import SimpleNamespace

import numpy as np

from lcxl_anim import Show, hsv, scenes, stack

from .cards import FakeSoundCard
from .helpers import RED, all_are, fill
from .sounds import drums

FPS = 15
ROUND_SECONDS = 5  # Each round brings a new tempo, a new sketch and perhaps a fault.


def run_soak_test(world, patch, folder, seconds):
    """Play for `seconds` of virtual time, and return the results to check."""
    night = _Night(world, patch, folder)
    round_count = seconds // ROUND_SECONDS
    rounds_per_sample = max(round_count // 8, 1)
    allocated_blocks = []
    for number in range(round_count):
        night.play_round(number)
        if number % rounds_per_sample == 0:
            gc.collect()
            allocated_blocks.append(sys.getallocatedblocks())

    drift = night.show.beat - float(night.expected_beat)
    is_picture_right = night.check_final_picture()
    internal_errors = [error for error in night.show.errors if error.name != "wave"]
    night.show.close()
    return SimpleNamespace(
        beats=float(night.expected_beat),
        drift=drift,
        is_picture_right=is_picture_right,
        objects=allocated_blocks,
        replugs=night.replug_count,
        internal_errors=internal_errors,
        notes=night.note_count,
        hanging=night.sounding,
        seen=night.seen,
        remembered=json.loads(night.params_file.read_text()),
    )


class _Night:
    """A show on two controllers, with a synthesizer and a microphone, and a tally of what has happened to it."""

    def __init__(self, world, patch, folder):
        self._world = world
        self._rng = random.Random(7)
        self._gears = [world.plug("lcxl3"), world.plug("launchpad"), world.plug(name="Synth 129:0")]
        self._card = FakeSoundCard(world, patch, drums(np.arange(10) / 2, ROUND_SECONDS), names=["Mic"], loops=True)
        self.params_file = folder / "knobs.json"
        self.expected_beat = Fraction(0)
        self.replug_count = 0
        self.note_count = 0
        self.sounding = set()  # The channel and key of each note that is on.
        self.seen = set()  # Evidence that the audio input and the scene buttons reach the sketches.
        self.show = Show(
            ["lcxl3", "launchpad"], fps=FPS, wall=2, midi_out="synth", thru=True, audio="mic", remember=self.params_file
        )
        world.run_to(self.show, 0)

    @property
    def _xl3(self):
        return self._gears[0]

    def play_round(self, number):
        rng = self._rng
        show = self.show
        show.bpm = rng.randint(60, 180)
        fails_at = show.beat + rng.choice([0, 3, np.inf, np.inf])
        show.play(self._make_sketch(rng.random(), fails_at), name="set", fade=rng.choice([0, 2]))
        button = 0x2D + rng.randrange(2)
        self._xl3.say(bytes([0xB0, button, 127]), bytes([0xB0, button, 0]), bytes([0xBF, 13, rng.randrange(128)]))

        if number % 3 == 2:
            self._replug(rng.randrange(3), number)
        self._card.names = [] if number % 7 == 3 else ["Mic"]
        self._xl3.loses = lambda reply: reply[6:7] == b"\x09" and rng.random() < 0.05  # These acknowledge bitmaps.

        start = self._world.time
        self._world.run(ROUND_SECONDS)
        self.expected_beat += Fraction(self._world.time - start) * int(show.bpm) / 60
        self.note_count += self._read_notes()
        # This history is bounded, but it fills so slowly that a short night would take it for a leak.
        for connection in show._engine.connections:
            connection.outbox.lateness.clear()

    def check_final_picture(self):
        """Play a still picture, and return whether both controllers show it."""
        self._xl3.say("BF 0D 7F")
        self._world.run(0.1)
        self.show.play(fill(RED), name="set", quantize=0)
        self.show.play(lambda f: f.screen[:8].fill(1), quantize=0)
        self._world.run(4)
        self._read_notes()
        return all(all_are(gear.leds, RED) for gear in self._gears[:2]) and self._xl3.emulator.screen.sum() == 8 * 128

    def _make_sketch(self, hue, fails_at):
        seen = self.seen

        def wave(f):
            f.grid[:, int(f.beat * 2) % 16] = hsv(hue + f.bar, 1, f.param("glow", knob=0))
            f.screen[:, int(f.beat * 8) % 128] = 1
            f.note(40 + int(40 * hue), beats=3, when=1)
            if f.beat > fails_at:
                raise RuntimeError(f"typo {hue}")

        def meter(f):
            f.leds = f.audio.level
            if f.audio.onset:
                seen.add("an onset")

        def rest(f):
            seen.add("the other scene")

        return stack(scenes(meter, rest, fade=1), wave)

    def _replug(self, index, round_number):
        """Unplug a device, and plug it in again with a new ALSA client number."""
        old = self._gears[index]
        self._world.unplug(old)
        if old.emulator:
            self._gears[index] = self._world.plug(old.emulator.model.id, number=100 + round_number)
        else:
            self._gears[index] = self._world.plug(name=f"Synth {130 + round_number}:0")
        self.replug_count += 1

    def _read_notes(self):
        """Update `sounding` from the synthesizer's log, empty all the logs, and return the number of new notes."""
        synth = self._gears[2]
        synth.advance()
        count = 0
        for _, message in synth.log:
            if message[0] >= 0xA0:
                continue
            status, key, _ = message
            if status >= 0x90:
                self.sounding.add((status % 16, key))
                count += 1
            else:
                self.sounding.discard((status % 16, key))
        for gear in self._gears:
            gear.log.clear()
        return count
