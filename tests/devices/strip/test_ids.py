"""The ids of strips."""

import pytest

from lcxl_anim import Show, render


@pytest.fixture(autouse=True)
def forbid_the_network(monkeypatch):
    for name in ("socket", "gethostbyname", "getaddrinfo"):
        monkeypatch.setattr(f"socket.{name}", None)


@pytest.mark.parametrize(
    ("id", "shape"),
    [
        ("ddp://wled.local/60", (1, 60)),
        ("DDP://wled.local:4049/32X8,Serpentine, order=GRBW,", (8, 32)),
        ("sacn://10.0.0.9/128x128,columns,gamma=1.8,universe=9", (128, 128)),
        ("artnet://10.0.0.9/4,order=frgb00,address=507,universe=0", (1, 4)),
        ("ddp://wled.local/5x2@90", (5, 2)),
    ],
)
def test_an_id_gives_a_grid_and_neither_a_render_nor_a_virtual_show_touches_the_network(world, id, shape):
    assert render(lambda f: f.x, id, beats=0.1).grid.shape[1:3] == shape
    show = Show(id, virtual=True)
    show.play(lambda f: f.x, device=id)
    assert show.snapshot().grid.shape[:2] == shape and not show.device.connected
    with pytest.raises(ValueError, match="does not take MIDI"):
        show.device.send([0x90, 0, 0])


@pytest.mark.parametrize(
    ("id", "words"),
    [
        ("ddp://wled.local", "the size is missing"),
        ("ddp://wled.local/", "the size is missing"),
        ("ddp://wled.local/32*8", "is not a size"),
        ("ddp://wled.local/0", "from 1 to 16,384"),
        ("ddp://wled.local/129x128", "16,512 pixels"),
        ("ddp://wled.local/999999999x999999999", "from 1 to 16,384"),
        ("ddp:///60", "the host must be"),
        ("ddp://[::1]/60", "IPv4"),
        ("ddp://a\x1bb/60", "the host must be"),
        ("ddp://10.0.0.300/60", "300"),
        ("ddp://10.0.0.9:0/60", "the port"),
        ("ddp://h/60,serpentin", "did you mean 'serpentine'"),
        ("ddp://h/60,serpentine=0", "takes no value"),
        ("ddp://h/60,gamma", "needs a value"),
        ("ddp://h/60,gamma=nan", "gamma must be"),
        ("ddp://h/60,order=rgb,order=grb", "twice"),
        ("ddp://h/60,order=rgx", "a letter for each channel"),
        ("ddp://h/60,order=frgb00", "three or four"),
        ("ddp://h/60,universe=1", "DDP has none"),
        ("sacn://h/60,universe=0", "from 1 to 63999"),
        ("sacn://h/171,universe=63999", "past the last universe"),
        ("artnet://h/60,universe=32768", "from 0 to 32767"),
        ("artnet://h/60,address=0", "from 1 to 512"),
        ("artnet://h/60,address=511", "from 1 to 510"),
        ("sacn://239.255.0.1/60", "nothing is multicast or broadcast"),
        ("artnet://255.255.255.255/60", "nothing is multicast or broadcast"),
        ("wled://h/60", "the choices are ddp, sacn, artnet"),
        ("e131://h/60", "For example: sacn://"),
        ("wled.local/60", "a strip needs a protocol"),
        ("ddp://http://wled.local/6", "with nothing before it"),
        ("ddp://h/60,grb", "written order=grb"),
        ("sacn://h/60,order=drgb", "and not 'd'"),
        ("sacn://h/60,order=f00", "one of them must be"),
        ("ddp://h/8x4@90,serpentine", "ddp://h/8x4,serpentine@90"),
        ("ddp:wled.local/60", "followed by //"),
    ],
)
def test_a_bad_id_says_what_is_wrong_and_shows_a_right_one(id, words):
    with pytest.raises(ValueError, match=r"(For example:|as in) (ddp|sacn|artnet)://") as refusal:
        Show(id, virtual=True)
    assert words in str(refusal.value) and "\x1b" not in str(refusal.value)


@pytest.mark.parametrize(
    ("ids", "options", "words"),
    [
        (["ddp://h/60", "ddp://H/30"], {}, "the same receiver"),
        (["sacn://h/171", "sacn://h/1,universe=2,address=3"], {}, "the same channels of universe 2"),
        (["ddp://a/4000", "ddp://b/32x32"], {"wall": 2}, "the limit is 65,536"),
    ],
)
def test_strips_that_do_not_go_together_are_refused(ids, options, words):
    with pytest.raises(ValueError, match=words):
        render(print, ids, **options)
