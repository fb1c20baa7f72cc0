"""Build 30 s clips with known beats from Debian's packages. Run: python -m benchmarks.clips FOLDER

It needs fluidsynth, timgm6mb-soundfont, libopenmpt0 and lmms. The games' music is downloaded and unpacked into FOLDER,
and is not ours to ship. The beats come from charts, tempo maps and rows, and were not checked by ear.
"""

import ctypes
import os
import re
import subprocess
import sys
import tempfile
import zlib
from pathlib import Path

import mido
import numpy as np
import soundfile

RATE = 44100
CLIP_SECONDS = 30
RENDER_SECONDS = 52  # How much of a MIDI song or a module is rendered.
SOUNDFONT = "/usr/share/sounds/sf2/TimGM6mb.sf2"
PACKAGES = """fretsonfire-songs-muldjord fretsonfire-songs-sectoid openttd-openmsx tecnoballz-data freedroid-data
    madbomber-data"""
# "name*1.1" plays a module faster, as most of them are at 125 BPM.
SETS = {
    "held-out": {
        "rock": "armygeddon chaos_god internal_degeneration mutilated_mime",
        "midi": """linns_basket mighty_giant_run moo_redfarn mosey_along_redfarn relax_song say_what_redfarn
            train_filled_with_cash ultimate_run""",
        "mod": """area1-game2*1.05 area5-game gardien-go*0.9 over-theme*0.94 termigator_reg-zbb AnarchyMenu1
            high-score*1.1 android-commando_hiscore""",
        "club": "Alf42red-Mau* EsoXLB* Jousboxx* Oglsdl-Dr8* Skiessi-C64 TameAnderson* CapDan-Zero*",
    },
    "tuning": {
        "rock": "Escape* Feel* Metal* War*",
        "midi": """flying_scotsman careless_perc_redfarn city_blues_redfarn be_sharp_bw_redfarn tttheme2
            ttsong_iii_imuh3 coconut_run2 midnight_snow_run slow_neasy_redfarn the_fast_route chuggachugga wood_whistles
            busy_schedule modern_motion the_hobo_redfarn boogi_marabi_redfarn keep_on_rolling chemistry_lab
            ttsong_iv_imuh3 no_work_song_redfarn run_for_your_life""",
        "mod": """area2-game*0.85 area3-game*1.2 area4-game*0.8 in-game-music-1_reg*1.15 tecnoballz fridge-in-space*
            mon-lapin* The_Last_V8 dreamfish-sanxion*0.9 starpaws kollaps-tron*1.1 waterfal""",
        "club": "Impulslogik* Momo64* Saber* Shovon* Thomasso* CapDan-Twilight* StrictProduction*",
    },
}
Song = tuple[np.ndarray, np.ndarray, float]  # The samples, the times of the beats, and when the clip starts.


def read_midi_beats(path: Path) -> np.ndarray:
    """Return the time in seconds of each beat of a MIDI file."""
    song = mido.MidiFile(path)
    ticks = [0]
    seconds = [0.0]
    tempo = 500_000
    for message in mido.merge_tracks(song.tracks):
        ticks.append(ticks[-1] + message.time)
        seconds.append(seconds[-1] + mido.tick2second(message.time, song.ticks_per_beat, tempo))
        if message.type == "set_tempo":
            tempo = message.tempo
    return np.interp(np.arange(0, ticks[-1], song.ticks_per_beat), ticks, seconds)


def read_mono(path: Path) -> np.ndarray:
    audio, rate = soundfile.read(path, frames=RATE * 75, always_2d=True)
    assert rate == RATE, path
    return audio.mean(axis=1)


def load_rock(root: Path, name: str, scratch: Path) -> Song:
    """Load recorded guitars and drums, with the beats from the game's chart."""
    chart = next(root.rglob(f"{name}/notes.mid"))
    return read_mono(chart.with_name("song.ogg")) + read_mono(chart.with_name("guitar.ogg")), read_midi_beats(chart), 40


def load_midi(root: Path, name: str, scratch: Path) -> Song:
    """Render the start of a MIDI song with FluidSynth."""
    path = next(root.rglob(f"{name}.mid"))
    song = mido.MidiFile(path)
    beats = read_midi_beats(path)
    excerpt = mido.MidiFile(ticks_per_beat=song.ticks_per_beat)
    track = excerpt.add_track()
    last_tick = np.searchsorted(beats, RENDER_SECONDS) * song.ticks_per_beat
    tick = 0
    for message in mido.merge_tracks(song.tracks):
        tick += message.time
        if tick > last_tick:
            break
        track.append(message)
    track.extend(mido.Message("control_change", channel=channel, control=120) for channel in range(16))
    midi_path = scratch / "a.mid"
    wave = scratch / "a.wav"
    excerpt.save(midi_path)
    command = ["fluidsynth", "-niq", "-r", str(RATE), "-O", "float", "-F", wave, SOUNDFONT, midi_path]
    subprocess.run(command, check=True, capture_output=True)
    return read_mono(wave), beats, 20


def load_mod(root: Path, name: str, scratch: Path) -> Song:
    """Render a tracker module, which is taken to have a beat every four rows."""
    name, factor = re.fullmatch(r"(.*?)(?:\*([\d.]+))?", name).groups()
    data = next(root.rglob(f"{name}.mod")).read_bytes()
    library = ctypes.CDLL("libopenmpt.so.0")
    library.openmpt_module_create_from_memory.restype = ctypes.c_void_p
    song = ctypes.c_void_p(library.openmpt_module_create_from_memory(data, ctypes.c_size_t(len(data)), *[None] * 3))
    library.openmpt_module_ctl_set_floatingpoint(song, b"play.tempo_factor", ctypes.c_double(float(factor or 1)))
    audio = np.zeros(RATE * RENDER_SECONDS + 64, "f4")
    beats = []
    previous_row = None
    for at in range(0, RATE * RENDER_SECONDS, 64):
        library.openmpt_module_read_float_mono(song, RATE, ctypes.c_size_t(64), ctypes.c_void_p(audio[at:].ctypes.data))
        row = library.openmpt_module_get_current_row(song)
        if row != previous_row and row % 4 == 0:
            beats.append((at + 32) / RATE)
        previous_row = row
    library.openmpt_module_destroy(song)
    return audio, np.array(beats), 20


def load_club(root: Path, name: str, scratch: Path) -> Song:
    """Render one of the demo projects of LMMS, which are electronic music at a constant tempo."""
    path = next(Path("/usr/share/lmms/projects").rglob(f"{name}.mmp*"))
    project = zlib.decompress(path.read_bytes()[4:]) if path.suffix == ".mmpz" else path.read_bytes()
    bpm = float(re.search(rb'<head[^>]* bpm="([\d.]+)"', project)[1])
    wave = scratch / "a.wav"
    command = ["lmms", "--allowroot", "render", path, "--samplerate", str(RATE), "--output", wave]
    subprocess.run(command, check=True, capture_output=True, env=os.environ | {"HOME": str(scratch)})
    return read_mono(wave), np.arange(0, 75, 60 / bpm), 40


LOADERS = {"rock": load_rock, "midi": load_midi, "mod": load_mod, "club": load_club}


def download_packages(root: Path) -> None:
    root.mkdir(parents=True, exist_ok=True)
    for package in PACKAGES.split():
        if not (root / package).exists():
            subprocess.run(["apt-get", "download", "-qq", package], cwd=root, check=True)
            subprocess.run(["dpkg", "-x", next(root.glob(f"{package}_*.deb")), root / package], check=True)


def save_clip(song: Song, stem: Path, offset: float) -> np.ndarray:
    """Save a clip and its beats, and return the beats. It starts `offset` seconds late, so as to be off the beat."""
    audio, beats, start = song
    latest_start = len(audio) / RATE - CLIP_SECONDS - 1
    first = int((min(start, latest_start) + offset) * RATE)
    audio = audio[first : first + CLIP_SECONDS * RATE]
    beats = beats - first / RATE
    beats = beats[(beats >= 0) & (beats < CLIP_SECONDS)]
    soundfile.write(f"{stem}.flac", audio * 0.9 / abs(audio).max(), RATE)
    np.savetxt(f"{stem}.beats", beats, "%.4f")
    return beats


def main(folder: Path) -> None:
    root = folder / "packages"
    download_packages(root)
    for split, kinds in SETS.items():
        (folder / split).mkdir(exist_ok=True)
        rng = np.random.default_rng(0)
        songs = [(kind, name) for kind, names in kinds.items() for name in names.split()]
        for kind, name in songs:
            stem = folder / split / f"{kind}-{name.partition('*')[0]}"
            offset = rng.uniform()  # This is drawn even for a clip that exists, so that the later ones do not change.
            if Path(f"{stem}.beats").exists():
                continue
            load = LOADERS[kind]
            with tempfile.TemporaryDirectory() as scratch:
                song = load(root, name, Path(scratch))
            beats = save_clip(song, stem, offset)
            print(f"{split} {stem.name:36} {60 / np.median(np.diff(beats)):.0f} BPM", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
