"""A show in virtual time, with something that listens to its notes."""

from types import SimpleNamespace

from lcxl_anim import Show


def playing(*arguments, **options):
    def part(f):
        f.note(*arguments, **options)

    return part


class Synth:
    """It stays switched on while its cable is out."""

    def __init__(self, world, device=None, **options):
        self._world, self.gear = world, world.plug(name="Synth 129:0")
        self.show = Show(device, **{"virtual": True, "midi_out": "synth"} | options)

    def play(self, sketch, to):
        """From the top, up to a beat."""
        self.show.play(sketch, quantize=0)
        self.show._engine.clock.seek(0, self._world.time + 0.5)
        self._world.run_to(self.show, to)

    def unplug(self):
        if self.gear in self._world.plugged:
            self._world.unplug(self.gear)

    def plug(self):
        if self.gear not in self._world.plugged:
            log, self.gear = self.gear.log, self._world.plug(name=self.gear.name)
            self.gear.log = log

    def notes(self, number=None):
        """With its `length` in beats, or None while it sounds."""
        self.gear.advance()
        notes, sounding = [], {}
        for time, (status, key, velocity) in (each for each in self.gear.log if each[1][0] < 0xA0):
            if status >= 0x90:
                note = SimpleNamespace(time=time, channel=status % 16 + 1, number=key, velocity=velocity, length=None)
                notes.append(sounding.setdefault((status % 16, key), note))
            elif note := sounding.pop((status % 16, key), None):
                note.length = (time - note.time) * self.show.bpm / 60
        return [note for note in notes if number in (None, note.number)]

    def sounding(self):
        return [note for note in self.notes() if note.length is None]

    def beats(self, number=None):
        start = self.show._engine.clock.time_at(0)
        return [(note.time - start) * self.show.bpm / 60 for note in self.notes(number)]

    def changes(self):
        return [message.hex(" ").upper() for _, message in self.gear.log if message[0] >> 4 == 0xB]
