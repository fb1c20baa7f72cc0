"""What becomes of the text that a sketch prints."""

from lcxl_anim import Show


def test_prints_are_rate_limited_and_their_escape_codes_are_escaped(world, capsys):
    show = Show(virtual=True)
    show.play(lambda f: print("\x1b[2J", f.t))
    world.run(10)
    print("mine")
    lines = capsys.readouterr().out.splitlines()
    assert 8 <= len(lines) <= 14
    assert lines[0].startswith("\\x1b[2J")
    assert "left out" in lines[-2]
    assert lines[-1] == "mine"
