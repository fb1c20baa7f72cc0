"""Drawing the frames of one canvas, early enough for its connections to send them on time."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..art.arrays import Picture
from ..audio.reading import NO_AUDIO, OnsetLatch
from ..clock.beats import FrameTime, Instant
from ..compose.blend import get_dark_picture
from ..connections.connection import Connection
from ..connections.outbox import TIME_EPSILON
from ..connections.pacer import SEND_TOLERANCE
from ..devices.events import Event
from ..frame.context import MIN_DT, FrameContext
from ..frame.show_controls import ShowState
from ..playback.layers import Layers
from ..playback.mixer import Mixer
from ..playback.services import Services
from .canvas import Canvas
from .inputs import FrameInput, InputEvent, get_held, map_events
from .schedule import Schedule, Timeline
from .stats import RateMeter, Stats

LEAD_MARGIN = 1.15  # The time that sending a frame needs is multiplied by this, as the tempo may rise meanwhile.
COST_MARGIN = 2  # A beat's frame is allowed this many times the usual drawing time, as it often has more to do.
WAKE_MARGIN = 0.001  # The seconds by which a sleep may run over.
NOTE_MARGIN = 0.015  # The seconds by which a note's frame is drawn early. A late note is noticed, unlike a late light.
MAX_BEAT_DELAY = 0.015  # The seconds after a beat by which its frame is assumed to have been sent.
MAX_DT = 1.0  # The most seconds by which `f.dt` exceeds a frame, so that sketches carry on after the machine sleeps.
COST_WINDOW = 8  # The number of frames over which the drawing time is averaged.
MAX_COST = 0.02  # The most seconds allowed for drawing. Starting earlier for a slow sketch would slow the pads down.
MAX_KEYFRAME_COST = 0.8  # A hit is drawn this many seconds ahead at most. No sketch may take longer than that.
SCENE_CHANGE_DELAY = 0.001  # The beats from a frame that asks for a scene to the extra frame that acts on it.
MAX_EVENTS = 4096  # The most events that can wait for a frame.


class OfferedFrame(NamedTuple):
    """A frame that has been handed to the connections of a canvas."""

    canvas: Canvas
    pictures: list[Picture]  # One for each of its controllers.
    time: float  # When it is due, without the show's latency. That is when the sound that goes with it is played.
    beat: float
    bpm: float
    song_time: float | None  # None while the song is paused.
    is_accent: bool = False  # True for the frame of a beat or of a press.


class Renderer:
    """Draws the frames of one canvas, at its own pace, and offers their pictures to its controllers' connections.

    Clock frames are drawn when the `Schedule` says so. Input frames are drawn in between, to deliver presses.
    """

    def __init__(
        self,
        canvas: Canvas,
        connections: Sequence[Connection],
        layers: Layers,
        show: ShowState,
        timeline: Timeline,
        services: Services,
    ) -> None:
        """Take one connection for each of the canvas's slots, in the same order."""
        self.events: deque[Event] = deque(maxlen=MAX_EVENTS)  # Turns and touches, for the next clock frame.
        self.drawn_to = -math.inf  # The `f.t` of the last frame that has finished drawing.
        self.frame_count = 0
        dark = [get_dark_picture(len(slot.surface.leds)) for slot in canvas.slots]
        self._last_offer = canvas, dark, FrameTime(show.now(), 0.0, 0.0), False  # What `last_offered` is made from.
        self.on_offer: Callable[[OfferedFrame], None] | None = None  # It is set while the show is recorded.
        self._set_canvas(canvas, connections)
        self._show = show
        self._timeline = timeline
        self._services = services
        self._mixer = Mixer(layers, self._canvases, services, canvas.slots[0].device_index)
        self._onset_latch = OnsetLatch()
        # Latency delays the lights, but must not delay notes. So with MIDI output, frames are drawn on the clock's
        # time, and only their pictures are delayed.
        self._picture_delay = max(timeline.latency, 0) if show.has_midi_out else 0
        self._latency = timeline.latency - self._picture_delay
        max_fps = max(slot.model.max_fps for slot in canvas.slots)  # Frames that no device can take are not drawn.
        self._schedule = Schedule(timeline.clock, timeline.fps, max_fps, self._latency, show.now(), self._drop_frames)
        self._last_frame: tuple[FrameTime, FrameContext] | None = None  # The last clock frame.
        self._down: tuple[InputEvent, ...] = ()  # The press of each button that is down.
        self._has_own_input = False  # See `FrameContext.has_own_input`.
        self._hold_picture_until = -math.inf  # Until then, an input frame's picture stays on the LEDs.
        self._scene_requests = show.scene_requests.latest  # As they were after the last frame.
        self._cost = 0.0  # The average seconds that it takes to draw a frame.
        self._keyframe_cost = 0.0  # The seconds allowed for drawing the next keyframe.
        self._rate_meter = RateMeter()  # It counts frames drawn, frames sent and screen pictures, in that order.

    def step(self, now: float) -> float:
        """Draw the next frame if its time has come, send what is due, and return when to come back."""
        when = self._schedule.peek(now)
        wake = self._get_start_time(when)
        if wake <= now + TIME_EPSILON:
            for connection in self.connections:
                if connection.pacer.is_waiting:
                    connection.pump(now)  # Frames that are already drawn must not wait for this one.
            # Once half of a keyframe's margin has gone, there is no time to draw another frame before it.
            if now > when.keyframe_at - self._keyframe_cost - NOTE_MARGIN / 2:
                when = self._schedule.skip_to_keyframe(when)
            now = self._draw_clock_frame(when, now)
            wake = self._get_start_time(self._schedule.peek(now))
        for connection in self.connections:
            wake = min(wake, connection.pump(now))
        return wake

    def draw_input_frame(self, frame_input: FrameInput) -> None:
        """Draw an extra frame at the position of the last one, to deliver presses."""
        when, last = self._catch_up_with(frame_input.inputs[-1].seconds)
        self._down = frame_input.down
        events = map_events(frame_input.inputs, self.canvas)
        if self.canvas.has_own_pads and any(event.name == "pad" for event in events):
            self._has_own_input = True
        self.drawn_to += MIN_DT  # `f.t` moves on by the smallest step, to agree with `f.dt`, which is never 0.
        context = last.drop_events()._replace(
            since=last.beat,
            t=self.drawn_to,
            show_t=self.drawn_to,
            dt=MIN_DT,
            input_claims=(frame_input.input_claims,),
            has_own_input=self._has_own_input,
        )
        # A press's age is counted up to the time at which the lights show this position. With negative latency the
        # lights are ahead of the clock, so it is counted up to the time at which the clock reaches the position.
        reached_at = when.due - min(self._latency, 0)
        contexts = {
            device_index: self._adapt_to_canvas(context, device_index)._replace(
                held=get_held(self._down + frame_input.inputs, canvas),  # A tap counts, though it is over.
                events=map_events(frame_input.inputs, canvas),
                trigger_events=tuple(frame_input.get_trigger_events(canvas, reached_at, context.bpm)),
            )
            for device_index, canvas in self._canvases.items()
        }
        pictures = self._mixer.draw(contexts)
        self._expect_next_keyframe(context)
        now = self._show.now()
        due = max(when.due + MIN_DT, now)
        self._hold_picture_until = due + 0.5 / self._timeline.fps
        self._offer(FrameTime(due, when.beat, when.beat, when.next_beat_due), pictures, now, is_input=True)
        for connection in self.connections:
            connection.pump(now)

    def change_model(self, canvas: Canvas, connections: Sequence[Connection]) -> None:
        """Switch to a new canvas, after a controller has been replaced by one of another model."""
        self._set_canvas(canvas, connections)
        self._mixer.change_model(self._canvases)

    def get_spare_time(self, now: float) -> float:
        """Return the seconds until the frame of a beat or a note needs the thread.

        A beat still counts as the next one for `MAX_BEAT_DELAY` after it is due, so the result is negative for as long
        as its frame may be unsent.
        """
        beat = self._schedule.get_next_beat(now - MAX_BEAT_DELAY)
        keyframe = self._schedule.get_next_keyframe()
        start = min(self._get_start_time(beat), self._get_start_time(keyframe))
        return start - now - max(connection.outbox.remaining_send_time for connection in self.connections)

    @property
    def last_offered(self) -> OfferedFrame:
        canvas, pictures, when, is_input = self._last_offer
        time = when.due - self._timeline.latency
        song_time = self._show.song.position_at(time)
        is_accent = is_input or when.is_on_beat
        return OfferedFrame(canvas, pictures, time, when.beat, self._show.clock.bpm, song_time, is_accent)

    @property
    def fps(self) -> float:
        return self._rate_meter.get_rate(0)

    def stats(self) -> Stats:
        """Return the statistics of the canvas's first controller."""
        connection = self.connections[0]
        with connection.lock:
            lateness = sorted(connection.outbox.lateness) or [0.0]
        fps, led_fps, screen_fps = (round(self._rate_meter.get_rate(index), 2) for index in range(3))
        return Stats(
            fps=fps,
            led_fps=led_fps,
            screen_fps=screen_fps,
            frames=self.frame_count,
            skipped=connection.pacer.skipped,
            messages=connection.outbox.messages_sent,
            bytes=connection.outbox.bytes_sent,
            late=max(lateness[len(lateness) * 99 // 100], 0.0),
            costs=self._mixer.costs,
        )

    def _get_start_time(self, when: FrameTime) -> float:
        """Return when to start drawing a frame, so that the slowest connection can send it in time.

        A connection's lead is the seconds by which it must start to send a frame before that frame is due.
        """
        lead = 0.0
        longest_lead = 0.0
        for connection in self.connections:
            lead = max(lead, connection.pacer.lead)
            longest_lead = max(longest_lead, connection.pacer.longest_lead)
        beat_lead = LEAD_MARGIN * longest_lead
        start_for_note = when.keyframe_at - NOTE_MARGIN - self._keyframe_cost
        if when.is_on_beat:
            return min(when.due - beat_lead - COST_MARGIN * self._cost - WAKE_MARGIN, start_for_note)
        # A beat's frame may take the longest to send. It, and every frame before it, must be drawn in time for that.
        send_at = min(when.due - lead, when.next_beat_due - beat_lead)
        return min(send_at - self._cost, start_for_note)

    def _set_canvas(self, canvas: Canvas, connections: Sequence[Connection]) -> None:
        self.canvas = canvas
        self.connections = connections
        # A layer that is given to one controller is drawn on that controller alone. The key None is for all the others.
        single_canvases = {slot.device_index: Canvas(slot) for slot in canvas.slots}
        self._canvases: dict[int | None, Canvas] = {None: canvas} | single_canvases

    def _catch_up_with(self, seconds: float) -> tuple[FrameTime, FrameContext]:
        """Return the last clock frame, after drawing one if there is none yet.

        With MIDI output, first draw up to a press at `seconds`, so that the notes that it plays have the right beat.
        """
        for _ in range(3):  # There may be a late frame to draw, then one on the grid, and then one at the press.
            now = self._show.now()
            if self._last_frame:
                _, last = self._last_frame
                seconds_behind = seconds - last.instant.seconds
                if seconds_behind <= 0 or not self._show.has_midi_out:
                    break
                self._schedule.expect_keyframe(seconds_behind * last.bpm / 60)
            when = self._schedule.peek(now)
            if self._last_frame and when.due == math.inf:
                break
            self._draw_clock_frame(when, now)
        assert self._last_frame
        return self._last_frame

    def _draw_clock_frame(self, when: FrameTime, began: float) -> float:
        """Draw a frame and offer it to the connections. Return the time at which the drawing ended."""
        self._schedule.take(when)
        context = self._make_context(when)
        self._last_frame = when, context
        pictures = self._mixer.draw(_LazyContexts(context, self._adapt_to_canvas))
        self._expect_next_keyframe(context)
        now = self._show.now()
        self.drawn_to = context.t
        self._cost += (min(now - began, MAX_COST) - self._cost) / COST_WINDOW
        if when.is_on_beat or when.due >= self._hold_picture_until:  # The response to a press must show for a moment.
            self._offer(when, pictures, now)
        return now

    def _make_context(self, when: FrameTime) -> FrameContext:
        timeline = self._timeline
        bpm = timeline.clock.bpm
        t = max(when.due - timeline.started_at, self.drawn_to, 0.0)
        dt = 1 / timeline.fps
        free_beat = when.beat
        if self._last_frame:
            last_when, last = self._last_frame
            dt = min(t - self.drawn_to, MAX_DT + dt)
            is_moving = last_when.since < last_when.beat and when.since < when.beat
            follows_last_frame = when.since == last_when.beat and when.jump_window is None
            if is_moving and follows_last_frame:
                free_beat = when.beat + (last.free_beat - last.beat)
            else:  # The position has stood still or jumped, so count the time that has passed.
                free_beat = last.free_beat + (when.due - last_when.due) * bpm / 60
        seconds = when.due - self._latency
        if when.since < when.beat:
            instant = Instant(seconds, when.beat, self._schedule.jump_number)
        else:  # The position stands still, so MIDI messages are timed in seconds.
            instant = Instant(seconds, held_position=when.beat)
        audio = self._onset_latch.take(timeline.audio_at(seconds)) if timeline.audio_at else NO_AUDIO
        self._show.song.update(self._show.now())
        events = tuple(self.events)
        self.events.clear()
        return FrameContext(
            beat=when.beat,
            since=when.since,
            free_beat=free_beat,
            instant=instant,
            bpm=bpm,
            beats_per_bar=timeline.beats_per_bar,
            t=t,
            dt=dt,
            show_t=t,
            song_time=self._show.song.get_seconds(seconds, when.beat),
            jump_window=when.jump_window,
            is_stopped=when.is_stopped,
            show=self._show,
            model=self.canvas.slots[0].model.id,
            held=get_held(self._down, self.canvas),
            events=events,
            audio=audio,
            has_own_input=self._has_own_input,
        )

    def _adapt_to_canvas(self, context: FrameContext, device_index: int | None) -> FrameContext:
        """Return the context for the layers that are given to one controller, or with None for those given to all."""
        canvas = self._canvases[device_index]
        return context._replace(
            model=canvas.slots[0].model.id, held=get_held(self._down, canvas), only_device_index=device_index
        )

    def _expect_next_keyframe(self, context: FrameContext) -> None:
        """Schedule a frame on the next keyframe. With no MIDI output, that is needed only before a slow part starts."""
        throttle = self._services.throttle
        requests = self._show.scene_requests.latest
        if requests is not self._scene_requests:
            # A sketch may have asked for a scene on this very beat. Change at once, before the old one's notes leave.
            self._scene_requests = requests
            self._schedule.expect_keyframe(SCENE_CHANGE_DELAY)
            return
        if not (self._show.has_midi_out or throttle.has_slow_parts):
            self._schedule.expect_keyframe(math.inf)
            return
        beats = self._mixer.get_next_keyframe(context.free_beat) - context.free_beat
        if self._show.has_midi_out and self._schedule.is_moving:
            beats = min(beats, 1 - context.beat % 1)  # A sketch's very first note is most likely on a beat.
        self._schedule.expect_keyframe(beats)
        # One thread draws the keyframe on every canvas in turn.
        self._keyframe_cost = min(throttle.canvas_count * self._mixer.get_keyframe_cost(), MAX_KEYFRAME_COST)

    def _offer(self, when: FrameTime, pictures: list[Picture], now: float, is_input: bool = False) -> None:
        """Hand each controller's picture to its connection, which decides whether and when to send it."""
        if self._picture_delay:
            when = when._replace(
                due=when.due + self._picture_delay, next_beat_due=when.next_beat_due + self._picture_delay
            )
        if now < when.due < now + SEND_TOLERANCE and not when.is_on_beat:
            when = when._replace(due=now)  # So short a wait is not worth another wake-up.
        for slot, connection, picture in zip(self.canvas.slots, self.connections, pictures, strict=True):
            connection.driver.is_blacked_out = self._show.blackout
            connection.offer(when, slot.to_device_order(picture), now)
        self._last_offer = self.canvas, pictures, when, is_input
        if self.on_offer:
            self.on_offer(self.last_offered)
        self.frame_count += 1
        first = self.connections[0]
        frames_sent = self.frame_count - first.pacer.skipped
        self._rate_meter.sample(now, self.frame_count, frames_sent, first.driver.count_acknowledged_bitmaps())

    def _drop_frames(self) -> None:
        for connection in self.connections:
            connection.drop_frames()


class _LazyContexts(dict[int | None, FrameContext]):
    """One frame's contexts, by device index. Few layers are given to one controller, so those are made on demand."""

    def __init__(self, shared: FrameContext, make: Callable[[FrameContext, int | None], FrameContext]) -> None:
        self[None] = shared
        self._make = make

    def __missing__(self, device_index: int | None) -> FrameContext:
        return self._make(self[None], device_index)
