"""Ableton Link and a sound input. Each is tried only when asked for: one multicasts, and the other records."""

import math
from contextlib import closing

import numpy as np

from ...audio.file import AudioFile, is_audio_file
from ...audio.spectrum import Samples
from ...runtime.timing import Timer
from ...util.wording import make_printable

PEER_SEARCH_SECONDS, RECORD_SECONDS = 2, 2  # seconds
NO_PEERS = "If there should be some, let UDP multicast to 224.76.78.75, port 20808, through the firewall"
MIN_PEAK_DB = -60  # dB


def report_link(timer: Timer) -> bool:
    from ...clock.link import BEFORE_JOINING
    from ...clock.link_session import LinkSession

    with closing(LinkSession(120, 4, False, timer.now)) as session:
        timer.sleep(BEFORE_JOINING)
        session.join()
        timer.sleep(PEER_SEARCH_SECONDS)
        _, bpm, _, peers = session.read(timer.now())
    print(f"\nLink: {peers} peer{'s' * (peers != 1)}" + (f", at {bpm:.1f} BPM" if peers else f"\n  - {NO_PEERS}"))
    return bool(peers)


def report_audio(text: str, timer: Timer) -> bool:
    from ...audio.live_source import Capture
    from ...audio.sound_cards import find_input

    if is_audio_file(text):
        with closing(AudioFile(text)) as file:
            print(make_printable(f"\nSound file {text}: {file.seconds:,.1f} seconds, at {file.rate:,} Hz"))
        return True
    input = find_input(text)
    with closing(Capture(input, timer.now)) as capture:
        timer.sleep(RECORD_SECONDS)
    verdict, advice = _judged([block for block, _ in capture.blocks.copy()], capture.error)
    print(make_printable(f"\nSound input {input.name!r}, at {input.rate:,.0f} Hz: {verdict}"))
    if advice:
        print(f"  - {advice}")
    return not advice


def _judged(blocks: list[Samples], error: str) -> tuple[str, str]:
    from ...audio.live_source import WHY_SILENT

    if error:
        return f"fails ({error})", "Another program may hold it"
    if not (peak := max((float(np.abs(block).max(initial=0)) for block in blocks), default=0)):
        return "gives nothing but zeros" if blocks else "gives nothing", WHY_SILENT
    level = 20 * math.log10(peak)
    return f"peaks at {level:.0f} dB", "That is next to silence: check the cable, and raise the gain" * (
        level < MIN_PEAK_DB
    )
