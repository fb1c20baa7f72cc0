"""The checks that `doctor` makes of Ableton Link and of an audio input.

Each runs only on request, because Link sends multicast packets and the audio check records.
"""

import math
from contextlib import closing

import numpy as np

from ...audio.file import AudioFile, is_audio_file
from ...audio.spectrum import Samples
from ...runtime.timing import Timer
from ...util.wording import make_printable

PEER_SEARCH_SECONDS = 2
RECORD_SECONDS = 2
MIN_PEAK_DB = -60  # An input that peaks below this is reported as almost silent.
NO_PEERS_ADVICE = "If there should be some, let UDP multicast to 224.76.78.75, port 20808, through the firewall"


def report_link(timer: Timer) -> bool:
    """Join the Link session for a moment, print what is found, and return whether there are any peers."""
    from ...clock.link import JOIN_DELAY
    from ...clock.link_session import LinkSession

    with closing(LinkSession(120, 4, False, timer.now)) as session:
        timer.sleep(JOIN_DELAY)
        session.join()
        timer.sleep(PEER_SEARCH_SECONDS)
        _, bpm, _, peers = session.read(timer.now())
    if not peers:
        print(f"\nLink: 0 peers\n  - {NO_PEERS_ADVICE}")
        return False
    noun = "peer" if peers == 1 else "peers"
    print(f"\nLink: {peers} {noun}, at {bpm:.1f} BPM")
    return True


def report_audio(text: str, timer: Timer) -> bool:
    """Describe an audio file, or record from an input for a moment. Return whether it is usable."""
    from ...audio.live_source import Capture
    from ...audio.sound_cards import find_input

    if is_audio_file(text):
        with closing(AudioFile(text)) as file:
            print(make_printable(f"\nSound file {text}: {file.seconds:,.1f} seconds, at {file.rate:,} Hz"))
        if file.warning:
            print(make_printable(f"  - {file.warning}"))
        return not file.warning
    input = find_input(text)
    with closing(Capture(input, timer.now)) as capture:
        timer.sleep(RECORD_SECONDS)
    verdict, advice = _assess_recording([block for block, _ in capture.blocks.copy()], capture.error)
    print(make_printable(f"\nSound input {input.name!r}, at {input.rate:,.0f} Hz: {verdict}"))
    if advice:
        print(f"  - {advice}")
    return not advice


def _assess_recording(blocks: list[Samples], error: str) -> tuple[str, str]:
    """Return a description of a recording, and advice on what to do about it. The advice is empty if all is well."""
    from ...audio.live_source import SILENCE_ADVICE

    if error:
        return f"fails ({error})", "Another program may hold it"
    if not blocks:
        return "gives nothing", SILENCE_ADVICE
    peak = max(float(np.abs(block).max(initial=0)) for block in blocks)
    if not peak:
        return "gives nothing but zeros", SILENCE_ADVICE
    peak_db = 20 * math.log10(peak)
    advice = "That is next to silence: check the cable, and raise the gain" if peak_db < MIN_PEAK_DB else ""
    return f"peaks at {peak_db:.0f} dB", advice
