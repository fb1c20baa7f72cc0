"""The `live` command, in a real terminal."""

from contextlib import closing

from tests.support.terminal import Terminal


def test_the_live_prompt_plays_sketches_reports_errors_and_survives_ctrl_c(tmp_path):
    with closing(Terminal("live", "--virtual", IPYTHONDIR=str(tmp_path))) as terminal:
        terminal.see("In [1]:")
        banner = terminal.text()
        assert "http://127.0.0.1:" in banner
        paste = banner[banner.index("@show.play") :].split("\n\n")[0]
        terminal.child.send(f"\x1b[200~{paste}\n\x1b[201~\r")
        terminal.see("In [2]:")
        # This sketch fails only once a file exists, which the test creates while a line is half typed.
        flag = tmp_path / "flag"
        terminal.child.send(f"import os; show.play(lambda f: os.path.exists('{flag}') and 1 / 0, name='late');\r")
        terminal.see("In [3]:")
        terminal.child.send("show.layers + [np.")
        terminal.see("In [3]: show.layers + [np.")
        flag.touch()
        terminal.see("late: ZeroDivisionError")
        terminal.child.send("pi // 1]")
        terminal.see("In [3]: show.layers + [np.pi // 1]")
        assert terminal.text().index("late: ZeroDivisionError") < terminal.text().index("In [3]:")
        terminal.child.send("\r")
        terminal.see("['wave', 'late', 3.0]")

        terminal.child.send("show.play(lambda f: input(), quantize=0);\r")
        terminal.see("cannot wait for input()")
        assert "Cell In[4], line 1" in terminal.text()
        terminal.child.send("print('wait' + 'ing'); show.wait()\r")
        terminal.see("waiting")
        terminal.child.sendintr()
        terminal.see("In [6]:")
        terminal.child.send("n = show.stats.frames; show.wait(0.5); f'running: {show.stats.frames > n}'\r")
        terminal.see("'running: True'")
        terminal.see("In [7]:")
        terminal.child.sendeof()
        assert terminal.end() == 0
