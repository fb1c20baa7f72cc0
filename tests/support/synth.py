"""A simulated synthesizer that records the notes of a show in virtual time."""

from types import SimpleNamespace

from lcxl_anim import Show


def playing(*arguments, **options):
    """Return a sketch that calls `f.note` with these arguments."""

    def part(f):
        f.note(*arguments, **options)

    return part


class Synth:
    """A synthesizer, and a show that plays it. Its notes go on sounding while it is unplugged."""

    def __init__(self, world, device=None, **options):
        self._world = world
        self.gear = world.plug(name="Synth 129:0")
        self.show = Show(device, **({"virtual": True, "midi_out": "synth"} | options))

    def play(self, sketch, to):
        """Play a sketch from beat 0 until beat `to`."""
        self.show.play(sketch, quantize=0)
        self.show._engine.clock.seek(0, self._world.time + 0.5)
        self._world.run_to(self.show, to)

    def unplug(self):
        if self.gear in self._world.plugged:
            self._world.unplug(self.gear)

    def plug(self):
        if self.gear not in self._world.plugged:
            log = self.gear.log
            self.gear = self._world.plug(name=self.gear.name)
            self.gear.log = log

    def notes(self, number=None):
        """Return all the notes so far, or those of one pitch. A `length` is in beats, or None while the note is on."""
        self.gear.advance()
        notes = []
        sounding = {}
        for time, message in self.gear.log:
            if message[0] >= 0xA0:
                continue
            status, key, velocity = message
            if status >= 0x90:
                note = SimpleNamespace(time=time, channel=status % 16 + 1, number=key, velocity=velocity, length=None)
                notes.append(sounding.setdefault((status % 16, key), note))
            elif (status % 16, key) in sounding:
                note = sounding.pop((status % 16, key))
                note.length = (time - note.time) * self.show.bpm / 60
        return [note for note in notes if number in (None, note.number)]

    def sounding(self):
        return [note for note in self.notes() if note.length is None]

    def beats(self, number=None):
        """Return the beat on which each note started."""
        start = self.show._engine.clock.time_at(0)
        return [(note.time - start) * self.show.bpm / 60 for note in self.notes(number)]

    def changes(self):
        """Return the control changes so far, in hex."""
        return [message.hex(" ").upper() for _, message in self.gear.log if message[0] >> 4 == 0xB]
