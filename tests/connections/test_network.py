"""A strip that is missing, refuses packets or comes back. No name is ever really looked up."""

import socket
import sys
import threading
from contextlib import closing
from unittest import mock

import pytest

from lcxl_anim import Show
from lcxl_anim.connections import network
from lcxl_anim.devices.catalog import get_model
from tests.support.helpers import RED, all_are, fill, wait_until
from tests.support.receiver import Receiver


def run_until(world, condition):
    wait_until(lambda: world.run(0.4) or condition())


def test_a_name_that_hangs_then_fails_then_resolves_gives_one_notice_each_way(world, receiver, monkeypatch, capsys):
    may_answer = threading.Event()
    answers = []

    def look_up(host):
        assert threading.current_thread() is not threading.main_thread() and host == "strip.test"
        may_answer.wait()
        answers.append(host)
        if len(answers) < 3:
            raise socket.gaierror(-2, "Name or service not known")
        return "127.0.0.1"

    monkeypatch.setattr(socket, "gethostbyname", look_up)
    gear = world.plug("launchpad-x")
    show = Show(["launchpad-x", receiver.make_id("ddp", "2", "strip.test")], fps=10)
    show.play(fill(RED))
    world.run(3)
    assert all_are(gear.leds, RED) and not show.devices[1].connected
    may_answer.set()
    run_until(world, lambda: show.devices[1].connected and receiver.read())
    world.run(1)
    assert capsys.readouterr().err.splitlines() == [
        "The 2-pixel strip at strip.test cannot be reached: its name is not found. The show runs on, and keeps trying.",
        "The 2-pixel strip at strip.test can be reached now.",
    ]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows reports a refusal only to a socket that reads")
@pytest.mark.parametrize("sketch", [fill(RED), lambda f: f.phase], ids=["still", "moving"])
def test_a_receiver_that_goes_and_comes_back_gives_one_notice_each_way(world, receiver, capsys, sketch):
    show = Show(receiver.make_id("sacn", "2"), fps=10)
    show.play(sketch)
    world.run(1)
    receiver.close()
    world.run(40)
    assert capsys.readouterr().err.count("nothing there takes sACN on port") == 1 and not show.device.connected
    with closing(Receiver(world, receiver.port)) as again:
        assert again.run(1, step=0.1)
        world.run(6)
    assert capsys.readouterr().err == "The 2-pixel strip at 127.0.0.1 can be reached now.\n" and not show.errors


def test_a_name_that_leads_to_a_multicast_address_is_not_sent_to(world, monkeypatch, capsys):
    monkeypatch.setattr(socket, "gethostbyname", lambda host: "239.255.0.1")
    monkeypatch.setattr(socket, "socket", None)
    show = Show("sacn://strip.test/2")
    run_until(world, lambda: "nothing is multicast" in show._engine.notices.latest)


@pytest.mark.parametrize(("own_address", "binds"), [("10.0.0.2", True), ("10.0.0.9", False)])
def test_art_net_is_sent_from_its_own_port_unless_the_receiver_is_on_this_machine(monkeypatch, own_address, binds):
    fake = mock.MagicMock()
    fake.__enter__().getsockname.return_value = own_address, 50_000
    monkeypatch.setattr(socket, "socket", lambda *arguments: fake)
    network._open_socket(get_model("artnet://10.0.0.9/1"), "10.0.0.9")
    assert fake.bind.call_args_list == [mock.call((own_address, 6454))] * binds
