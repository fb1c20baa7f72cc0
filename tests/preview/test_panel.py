"""The panel: its protocol, its web server, and its page in a real browser."""

import http.client
import json
from urllib.parse import urlsplit

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from lcxl_anim import Show, cues, scenes
from lcxl_anim.devices.catalog import MODELS
from lcxl_anim.engine.view import EngineView
from lcxl_anim.preview.panel import MAX_UNACKED_FRAMES, PanelProtocol
from lcxl_anim.preview.view import UNLIT_COLOR
from tests.support.helpers import fill, wait_until
from tests.support.sounds import drums, write_audio

PAD = '[aria-label="pad 4 0"]'


def test_a_viewer_that_falls_behind_is_sent_no_more_frames(world):
    sent = []
    protocol = PanelProtocol(EngineView(Show(virtual=True)._engine), sent.append)
    for message, total in [
        (None, 0),
        ({"type": "hello"}, MAX_UNACKED_FRAMES),
        ({"type": "ack", "frame": 10}, MAX_UNACKED_FRAMES + 10),
    ]:
        protocol.receive(message)
        for _ in range(200):
            protocol.send_frame()
        assert sum(message["type"] == "frame" for message in sent) == total


def test_an_unlit_led_is_grey_and_has_no_glow(world):
    sent = []
    protocol = PanelProtocol(EngineView(Show(virtual=True)._engine), sent.append)
    protocol.receive({"type": "hello"})
    protocol.send_frame()
    device = sent[-1]["devices"][0]
    assert device["ledColors"][:6] == bytes(UNLIT_COLOR).hex()
    assert device["glowColors"][:6] == "000000"


def test_the_server_checks_the_token_the_host_and_the_origin():
    with Show(virtual=True) as show:
        url = urlsplit(show.preview(open=False))
        assert url.hostname == "127.0.0.1"

        def get_status(path, **headers):
            connection = http.client.HTTPConnection(url.netloc, timeout=10)
            connection.request("GET", path, headers=headers)
            return connection.getresponse().status

        assert get_status(f"/?{url.query}") == 200
        assert get_status("/") == get_status("/?token=wrong") == get_status("/?token=%C3%A9") == 403
        assert get_status(f"/?{url.query}", Host="other.example") == get_status(f"/?{url.query}", Origin="null") == 403
        assert get_status(f"/panel.js?{url.query}") == 404
        for origin in (None, "http://other.example"):
            with pytest.raises(InvalidStatus):
                connect(f"ws://{url.netloc}/?{url.query}", origin=origin, proxy=None)


def test_bad_messages_are_ignored_and_buttons_are_released_on_disconnect():
    held = []
    with Show("launchpad-x", virtual=True) as show:
        show.play(lambda f: held.append(f.held.any()))
        url = urlsplit(show.preview(open=False))
        with connect(f"ws://{url.netloc}/?{url.query}", origin=f"http://{url.netloc}", proxy=None) as viewer:
            press = {"type": "press", "device": 0, "element": 0, "value": 127}
            bad_messages = [
                press | {"element": 999},
                press | {"value": 999},
                {"type": "slide", "name": "x", "position": 1},
                [],
            ]
            for message in ["{", "[" * 2000, b"\xff", *map(json.dumps, [*bad_messages, press])]:
                viewer.send(message)
            wait_until(lambda: held and held[-1])
            viewer.send("x" * 5000)
            with pytest.raises(ConnectionClosed, match="1009"):
                viewer.recv(10)
        wait_until(lambda: not held[-1])
        assert not show.errors


def test_the_page_shows_lights_takes_input_and_escapes_markup(page):
    from playwright.sync_api import expect

    requests = []
    problems = []
    seen = {}
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", problems.append)
    with Show(virtual=True) as show:
        show.play(fill("red", "base"))
        page.goto(show.preview(open=False))
        led = page.locator(f"{PAD} .lx-led")
        expect(led).to_have_attribute("fill", "#ff0000")
        red = page.locator(PAD).screenshot()

        @show.play
        def base(f):
            f.leds = "blue"
            f.grid[f.held] = 0, 1, 0
            seen.update(speed=f.param("<i>speed</i>", 0, 10, 1), knob=f.knobs[1, 1], fader=f.faders[2])

        expect(led).to_have_attribute("fill", "#0000ff")
        assert page.locator(PAD).screenshot() != red
        page.hover(PAD)
        page.mouse.down()
        expect(led).to_have_attribute("fill", "#00ff00")
        page.mouse.up()
        expect(led).to_have_attribute("fill", "#0000ff")

        for control, pixels in (("knob 1 1", -100), ("fader 2", 300)):
            box = page.locator(f'[aria-label="{control}"]').bounding_box()
            page.mouse.move(box["x"] + 20, box["y"] + 20)
            page.mouse.down()
            page.mouse.move(box["x"] + 20, box["y"] + 20 + pixels, steps=3)
            page.mouse.up()
        page.locator(".lx-params input").press("End")
        wait_until(lambda: seen == {"speed": 10, "knob": 1, "fader": 0})

        show.play(lambda f: int("<img src=x>"), name="<b>bad</b>", quantize=0)
        expect(page.locator(".lx-error")).to_contain_text("<b>bad</b>: ValueError")
        assert page.locator(".lx-sidebar").locator("b, img, span i:not(.lx-dots i)").count() == 0
    expect(page.locator(".lx-banner")).to_have_text("The show has ended.")
    assert len(requests) == 1
    assert problems == []


def test_every_model_is_drawn(page):
    from playwright.sync_api import expect

    with Show(list(MODELS), virtual=True, fps=5) as show:
        page.goto(show.preview(open=False))
        expect(page.locator("figcaption")).to_have_text([f"{model.name} · emulated" for model in MODELS.values()])
        assert page.locator(".lx-led").count() == sum(len(model.surface.leds) for model in MODELS.values())


@pytest.mark.parametrize("value", [None, "120", [], -1, 10**400, float("nan"), float("inf")], ids=lambda v: str(v)[:5])
def test_invalid_control_messages_change_nothing(world, value):
    show = Show(virtual=True)
    protocol = PanelProtocol(EngineView(show._engine), print)
    for name in ("bpm", "brightness", "blackout", "transport", "_show_state", "close"):
        protocol.receive({"type": "control", "name": name, "value": value})
    protocol.receive({"type": "hide", "layer": value, "value": True})
    assert (show.bpm, show.brightness, show.blackout, show.transport.running) == (120, 1, False, True)


def test_the_pages_controls_change_the_show(page):
    from playwright.sync_api import expect

    def button(name):
        return page.get_by_role("button", name=name, exact=True)

    with Show(virtual=True, fps=20) as show:
        show.play(fill("red", "low"))
        show.play(lambda f: f.leds.fill(f.param("level", default=1, fader=2)), name="top", quantize=0)
        page.goto(show.preview(open=False))
        led = page.locator(f"{PAD} .lx-led")
        expect(page.locator(".lx-params small")).to_have_text("fader 3")
        button("top").click()
        expect(led).to_have_attribute("fill", "#ff0000")
        button("Blackout").click()
        expect(button("Blackout")).to_have_attribute("aria-pressed", "true")
        page.get_by_label("Brightness").press("Home")
        page.get_by_label("tempo").fill("5000")
        page.keyboard.press("Enter")
        expect(page.locator(".lx-notice")).to_contain_text("bpm must be a number from 1 to 1000")
        page.get_by_label("tempo").fill("999")
        page.keyboard.press("Enter")
        wait_until(lambda: (show.bpm, show.brightness, show.blackout) == (999, 0, True) and show.beat > 8)
        button("Tap").click(click_count=2, delay=300)
        button("Stop").click()
        expect(button("Resume")).to_be_visible()
        stopped_at = show.beat
        assert show.bpm < 999 and not show.transport.running
        button("Start").click()
        wait_until(lambda: show.transport.running and show.beat < stopped_at)


@pytest.mark.parametrize("devices", [["lcxl3"], ["launchpad-x"] * 3], ids=["one", "wall"])
def test_the_page_fits_any_window(page, devices):
    with Show(devices, wall=2, virtual=True, fps=5) as show:
        show.play(lambda f: f.leds.fill(f.param("a name that is too long " * 5)), name="x" * 200)
        page.goto(show.preview(open=False))
        page.locator(".lx-params input").wait_for()
        for width in (360, 700, 1400):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            boxes = [figure.bounding_box() for figure in page.locator("figure").all()]
            assert min(box["width"] for box in boxes) > 150
        assert len(boxes) == 1 or boxes[0]["y"] == boxes[1]["y"] < boxes[2]["y"]


def test_the_page_has_a_button_for_each_scene_and_takes_the_terminals_keys(page):
    from playwright.sync_api import expect

    with Show("launchpad-x", virtual=True) as show:
        show.play(scenes(fill("red", "verse"), fill("blue", "<b>drop</b>"), quantize=1000))
        page.goto(show.preview(open=False))
        verse = page.get_by_role("button", name="verse")
        drop = page.get_by_role("button", name="<b>drop</b>")
        expect(verse).to_have_attribute("aria-pressed", "true")
        drop.click()
        expect(drop).to_have_class("lx-queued")
        page.keyboard.press("Space")  # A stopped transport lets the queued scene start.
        expect(drop).to_have_attribute("aria-pressed", "true")
        for key in ("1", "+", "b", "ArrowLeft"):
            page.keyboard.press(key)
        expect(verse).to_have_attribute("aria-pressed", "true")
        expect(page.locator(".lx-layers .lx-selected")).to_have_attribute("aria-pressed", "false")
        assert (show.bpm, show.blackout, show.transport.running) == (121, True, False)


@pytest.mark.parametrize("value", ["nope", None, 3, ["verse"], {"__name__": "verse"}])
def test_a_scene_that_does_not_exist_changes_nothing(world, value):
    show = Show(virtual=True)
    show.play(scenes(fill("red", "verse")))
    PanelProtocol(EngineView(show._engine), print).receive({"type": "control", "name": "scene", "value": value})
    assert show._engine.show_state.scene_requests.latest == ()


def test_the_position_bar_shows_the_cues_and_can_be_dragged(page, tmp_path):
    from playwright.sync_api import expect

    song = write_audio(tmp_path / "song.wav", drums([], 100, 8000), 8000)
    with Show(virtual=True, audio=song) as show:
        show.transport.stop()
        show.play(cues({0: fill("red", "verse"), "1:10": fill("blue", "<i>drop</i>")}))
        page.goto(show.preview(open=False))
        page.get_by_role("button", name="<i>drop</i>, 1:10").click()
        expect(page.locator(".lx-song-caption")).to_have_text("1:10 / 1:40<i>drop</i>")
        expect(page.locator(f"{PAD} .lx-led")).to_have_attribute("fill", "#0000ff")
        bar = page.get_by_label("position").bounding_box()
        page.mouse.move(bar["x"] + 0.7 * bar["width"], bar["y"] + bar["height"] / 2)
        page.mouse.down()
        page.mouse.move(bar["x"] + 0.25 * bar["width"], bar["y"] + bar["height"] / 2, steps=3)
        page.mouse.up()
        expect(page.locator(f"{PAD} .lx-led")).to_have_attribute("fill", "#ff0000")
        assert show.beat == pytest.approx(50, abs=4)


def test_the_page_draws_a_matrix_as_a_bitmap(page):
    with Show(["lcxl3", "ddp://127.0.0.1/128x128"], virtual=True) as show:
        show.play(lambda f: f.grid[-1].fill(1))
        page.goto(show.preview(open=False))
        read_pixel = "document.querySelector('.lx-pixels canvas')?.getContext('2d').getImageData(5, {}, 1, 1).data"
        page.wait_for_function(f"() => {read_pixel.format(127)}[0] === 255")
        assert page.evaluate(f"[...{read_pixel.format(0)}]") == [*UNLIT_COLOR, 255]
