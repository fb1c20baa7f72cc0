"""One canvas's share of a show: it draws every layer at its own pace, as early as its wires need."""

import math
from collections.abc import Sequence

from ..audio.reading import NO_SOUND, Ear, Sound
from ..clock.beats import FrameTime
from ..connections.connection import Connection
from ..connections.outbox import TINY
from ..connections.pacer import NEAR
from ..desk import Master
from ..moment import Moment
from ..playback.layers import Layers
from ..playback.mixer import Mixer
from ..playback.supervisor import Services
from ..sync.midi_out import MidiOut
from ..sync.score import FrameScore
from ..sync.voices import Instant
from .canvas import Canvas
from .inputs import Inputs, Played
from .schedule import Schedule
from .stats import Rates, Stats
from .timeline import Timeline

LEAD_MARGIN = 1.15  # a frame is drawn this much earlier than its sending needs, as the tempo may rise meanwhile
COST_MARGIN = 2  # a beat's frame is allowed this many times the usual drawing: it often has more to do
WAKE_MARGIN = 0.001  # seconds by which a sleep may run over
NOTE_MARGIN = 0.015  # seconds by which a note's frame is drawn early: a late note is heard, as a late light is not
AFTER_THE_BEAT = 0.015  # seconds by which even a late beat's frame has gone out
LONGEST_DT = 1.0  # seconds. After a sleep of the machine, sketches go on from where they were
COST_MEMORY = 8  # frames over which the cost of drawing is averaged
LONGEST_COST = 0.02  # seconds; drawing further ahead for a slower sketch would slow the pads' response


class Renderer:
    def __init__(
        self,
        canvas: Canvas,
        connections: Sequence[Connection],
        layers: Layers,
        master: Master,
        timeline: Timeline,
        services: Services,
        midi_out: MidiOut | None,
    ) -> None:
        """There is a connection for each of the canvas's seats."""
        self.canvas, self.connections, self.inputs = canvas, connections, Inputs()
        self._master, self._timeline, self._timer = master, timeline, services.timer
        self._own = {seat.place: Canvas(seat) for seat in canvas.seats}
        self._mixer = Mixer(layers, canvas, self._own, services)
        self._midi_out, self._ear = midi_out, Ear()
        # Notes cannot wait for late lights. So with notes, frames are drawn by the clock, and their pictures wait.
        self._delay = max(timeline.latency, 0) if midi_out else 0
        latency = timeline.latency - self._delay
        self._schedule = Schedule(timeline.clock, timeline.fps, latency, self._timer.now(), self._drop_frames)
        self.drawn_to = -math.inf  # the `f.t` of the last whole frame
        self._frames, self._cost, self._rates = 0, 0.0, Rates()

    def step(self, now: float) -> float:
        """Draw the next frame if its time has come, send what is due, and return when to come back."""
        when = self._schedule.peek(now)
        wake = self._start_of(when)
        if self._midi_out and wake > now + TINY and self.inputs.has_a_button and (extra := self._schedule.again(now)):
            when, wake = extra, now  # a pad may play a note
        if wake <= now + TINY:
            for connection in self.connections:
                if connection.pacer.is_waiting:
                    connection.pump(now)  # what is already drawn must not wait for this
            now = self._render(when, now)
            wake = self._start_of(self._schedule.peek(now))
        for connection in self.connections:
            wake = min(wake, connection.pump(now))
        return wake

    def room_at(self, now: float) -> float:
        """The seconds until a beat's or a note's frame needs the thread. Below 0 until a beat's has surely gone."""
        beat = self._schedule.next_beat(now - AFTER_THE_BEAT)
        start = min(self._start_of(beat), self._start_of(self._schedule.next_cue()))
        return start - now - max(connection.outbox.seconds_to_go for connection in self.connections)

    @property
    def fps(self) -> float:
        return self._rates.per_second(0)

    def stats(self) -> Stats:
        """Those of the first controller."""
        connection = self.connections[0]
        with connection.lock:
            late = sorted(connection.outbox.lateness) or [0.0]
        rates = (round(self._rates.per_second(index), 2) for index in range(3))
        counts = self._frames, connection.pacer.skipped, connection.outbox.messages_sent, connection.outbox.bytes_sent
        lateness = max(late[len(late) * 99 // 100], 0.0)
        return Stats(next(rates), next(rates), next(rates), *counts, lateness, self._mixer.costs)

    def _start_of(self, when: FrameTime) -> float:
        """When to start drawing a frame, for the slowest wire to send it in time."""
        lead = longest_lead = 0.0
        for connection in self.connections:
            lead, longest_lead = max(lead, connection.pacer.lead), max(longest_lead, connection.pacer.longest_lead)
        heaviest_lead = LEAD_MARGIN * longest_lead
        for_a_note = when.cue_at - NOTE_MARGIN - COST_MARGIN * self._cost
        if when.on_beat:
            return min(when.due - heaviest_lead - COST_MARGIN * self._cost - WAKE_MARGIN, for_a_note)
        for_itself = when.due - lead
        # A beat's frame may be the heaviest, so it, and all before it, must be known in time to send that.
        for_the_next_beat = when.next_beat_due - heaviest_lead
        return min(min(for_itself, for_the_next_beat) - self._cost, for_a_note)

    def _render(self, when: FrameTime, began: float) -> float:
        """Draw a frame and offer it to the wires. Return the time afterwards."""
        self._schedule.take(when)
        played = self.inputs.take()
        score = self._score(self._midi_out, when, played) if self._midi_out else None
        sound_at = self._timeline.sound_at
        sound = self._ear.take(sound_at(when.due + self._delay - self._timeline.latency)) if sound_at else NO_SOUND
        moment = self._moment(when, played, score, sound, self.canvas)
        pictures = self._mixer.draw(moment, lambda place: self._moment(when, played, score, sound, self._own[place]))
        if score:
            self._schedule.expect(score.next_cue)
            when = when._replace(due=when.due + self._delay, next_beat_due=when.next_beat_due + self._delay)
        now, self.drawn_to = self._timer.now(), moment.t
        self._cost += (min(now - began, LONGEST_COST) - self._cost) / COST_MEMORY
        if now < when.due < now + NEAR and not when.on_beat:
            when = when._replace(due=now)  # not worth another wake-up
        for seat, connection, picture in zip(self.canvas.seats, self.connections, pictures, strict=True):
            connection.offer(when, seat.for_the_device(picture), now)
        self._frames, first = self._frames + 1, self.connections[0]
        self._rates.sample(now, self._frames, self._frames - first.pacer.skipped, first.driver.pictures())
        return now

    def _score(self, midi_out: MidiOut, when: FrameTime, played: Played | None) -> FrameScore:
        is_moving = self._timeline.clock.time_at(0) < math.inf
        has_own_pads = self.canvas.has_own_pads and played and any(each.event.name == "pad" for each in played.heard)
        at, to_the_beat = (
            Instant(when.beat if is_moving else None, when.due),
            1 - when.beat % 1 if is_moving else math.inf,
        )
        return FrameScore(midi_out, at, to_the_beat, self.canvas.seats[0].place if has_own_pads else None)

    def _moment(
        self, when: FrameTime, played: Played | None, score: FrameScore | None, sound: Sound, canvas: Canvas
    ) -> Moment:
        timeline, interval = self._timeline, 1 / self._timeline.fps
        t, bpm = max(when.due - timeline.began, self.drawn_to, 0.0), timeline.clock.bpm
        dt = min(t - self.drawn_to, LONGEST_DT + interval) if self._frames else interval
        jumped_at = None if when.jumped_at is None else when.jumped_at - timeline.began
        times = when.beat, when.since, bpm, timeline.beats_per_bar, t, dt, t, jumped_at, when.is_stopped
        moment = Moment(*times, self._master, canvas.seats[0].model.id, canvas.none_held, score=score, sound=sound)
        if played is None:
            return moment
        # A trigger is in time if it is so by the lights, or by the clock that they are ahead of.
        strokes = tuple(played.strokes_on(canvas, when.due - min(timeline.latency, 0), bpm))
        return moment._replace(held=played.held_on(canvas), events=played.events_on(canvas), strokes=strokes)

    def _drop_frames(self) -> None:
        for connection in self.connections:
            connection.drop_frames()
