"""The notebooks in a real kernel, and the panel's widget in JupyterLab in a real browser."""

import json
import os
import re
import secrets
import subprocess
import sys
from contextlib import suppress

import nbformat
import pytest
from nbclient import NotebookClient

from tests.support.helpers import ROOT, wait_until

PAD = '[aria-label="pad 4 0"]'


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_the_notebooks_run(path, tmp_path):
    notebook = nbformat.read(path, 4)
    notebook.cells.insert(0, nbformat.v4.new_code_cell("import lcxl_anim.midi.binding as b; b.load = lambda: None"))
    for cell in notebook.cells:
        if cell.cell_type == "code" and "@show.play" in cell.source and "look()" not in cell.source:
            cell.source += "\nshow.wait(0.7)"  # This is long enough for it to be drawn.
    notebook.cells.append(
        nbformat.v4.new_code_cell("print([e.name for e in show.errors], bool(show.layers), 'closed' in repr(show))")
    )
    NotebookClient(notebook, timeout=120, resources={"metadata": {"path": str(tmp_path)}}).execute()
    expected_errors = ["drop"] if "first" in path.stem else []
    assert notebook.cells[-1].outputs[0].text.strip() == f"{expected_errors} True False"


def test_a_kernel_replaces_functions_shows_snapshots_and_saves_the_set(tmp_path):
    cells = [
        "%load_ext lcxl_anim\nfrom lcxl_anim import *\nshow = Show(virtual=True, bpm=600)",
        "def verse(f): f.leds = 'red'\nshow.play(stack(scenes(mirror(verse))))",
        "def verse(f): f.leds = hsv(2 / 3)",
        "show.save('jam.py')\nprint(show.snapshot().grid[0, 0], render('jam.py')[0].grid[0, 0])\nshow.snapshot()",
        "show.stop('dott')",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    NotebookClient(notebook, timeout=120, allow_errors=True, resources={"metadata": {"path": str(tmp_path)}}).execute()
    *_, replaced, saved, refused = (cell.outputs for cell in notebook.cells)
    assert replaced[0].text == "Replaced verse.\n"
    assert "[0. 0. 1.] [0. 0. 1.]" in "".join(each.get("text", "") for each in saved) and "image/png" in saved[-1].data
    assert refused[0].traceback == ["ValueError: unknown layer 'dott'; the choices are stack"]


@pytest.fixture
def lab(tmp_path):
    """Start JupyterLab in `tmp_path`, and give the address of show.ipynb."""
    folders = ("JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "IPYTHONDIR")
    token = secrets.token_hex()
    offline = ["--LabApp.news_url=None", "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--LabApp.extension_manager=readonly", *offline]
    server = subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", *options],
        cwd=tmp_path,
        env=os.environ | dict.fromkeys(folders, str(tmp_path / "jupyter")) | {"JUPYTER_TOKEN": token},
        stderr=subprocess.DEVNULL,
    )
    try:
        wait_until(lambda: list(tmp_path.glob("jupyter/jpserver-*-open.html")), 90)
        url = json.loads(next(tmp_path.glob("jupyter/jpserver-*.json")).read_text())["url"]
        yield f"{url}lab/tree/show.ipynb?token={token}"
    finally:
        server.terminate()
        server.wait(30)


def open_notebook(page, address, folder, cells):
    from playwright.sync_api import expect

    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)), metadata=kernel)
    nbformat.write(notebook, folder / "show.ipynb")
    page.goto(address)
    expect(page.get_by_text("Python 3 (ipykernel) | Idle")).to_be_visible(timeout=90_000)


def test_live_coding_in_jupyterlab(page, lab, tmp_path):
    from playwright.sync_api import expect

    cells = [
        "import threading\nfrom lcxl_anim import Show\nshow = Show(virtual=True)\ncolor = 'red'\n"
        "@show.play\ndef base(f):\n    f.leds = color\nshow",
        "color = 'yellow'",
        "@show.play\ndef base(f):\n    f.leds = 'blue'\n    f.grid[f.held] = 0, 1, 0",
        "show = Show(virtual=True)\nprint('threads:', sum(t.name.startswith('lcxl') for t in threading.enumerate()))",
        "# a long cell\n" * 100,
    ]
    open_notebook(page, lab, tmp_path, cells)
    led = page.locator(f"{PAD} .lx-led")
    screenshots = set()

    def run_cell(cell):
        page.locator(".jp-Notebook .jp-Cell .cm-content").nth(cell).click()
        page.keyboard.press("Control+Enter")

    for cell, fill in enumerate(["#ff0000", "#ffff00", "#0000ff"]):
        run_cell(cell)
        expect(led).to_have_attribute("fill", fill, timeout=60_000)
        screenshots.add(page.locator(PAD).screenshot())
    assert len(screenshots) == 3
    page.hover(PAD)
    page.mouse.down()
    expect(led).to_have_attribute("fill", "#00ff00")
    page.mouse.up()
    expect(led).to_have_attribute("fill", "#0000ff")
    run_cell(3)
    expect(page.locator(".jp-OutputArea").get_by_text("threads: 3")).to_be_visible(timeout=30_000)
    expect(page.locator(".lx-banner")).to_have_text("The show has ended.")

    run_cell(0)
    expect(led).to_have_attribute("fill", "#ff0000", timeout=30_000)
    page.get_by_label("tempo").click(click_count=3)
    page.keyboard.type("133\n")  # The notebook must not take these digits as commands.
    expect(page.get_by_label("tempo")).to_have_value("133.0")
    page.get_by_role("button", name="Pin", exact=True).click()
    expect(page.locator(".lx-zoom")).to_be_hidden()  # The screen has not been lit.
    unpin = page.get_by_role("button", name="Unpin").bounding_box()
    assert unpin["y"] + unpin["height"] < page.locator(".lx-sidebar").bounding_box()["y"]
    before = page.locator(PAD).bounding_box()
    page.locator(".jp-Notebook .jp-Cell").last.scroll_into_view_if_needed()
    page.mouse.wheel(0, 5000)
    expect(page.locator(".jp-Notebook .jp-Cell").first).not_to_be_in_viewport()
    assert page.locator(PAD).bounding_box() == before
    page.get_by_role("menuitem", name="Kernel", exact=True).click()
    page.locator('[data-command="kernelmenu:shutdown"]').click()
    expect(page.locator(".lx-banner")).to_contain_text("has ended", timeout=30_000)


def test_errors_and_prints_appear_under_the_cell_that_played_the_sketch(page, lab, tmp_path):
    """Keep the panel open, so that the kernel's latest message is the panel's, not the cell's, when a sketch prints."""
    from playwright.sync_api import expect

    sketch = "@show.play(name='one')\ndef mine(f):\n    print('from cell {0}')\n    typo{0}"
    cells = ["from lcxl_anim import Show\nshow = Show(virtual=True, bpm=200)\nshow.play(lambda f: None)\nshow"]
    cells += [sketch.format(number) for number in range(1, 7)]
    open_notebook(page, lab, tmp_path, cells)
    outputs = page.locator(".jp-Notebook .jp-Cell .jp-OutputArea").filter(has_not=page.locator(PAD))
    page.locator(".jp-Notebook .jp-Cell .cm-content").first.click()
    page.keyboard.press("Shift+Enter")
    expect(page.locator(PAD)).to_be_visible(timeout=60_000)
    for number in range(1, 7):
        page.keyboard.press("Shift+Enter")
        cell_output = outputs.filter(has_text=re.compile(rf"from cell {number}(?!\d)"))
        expect(cell_output).to_contain_text(f"Cell In[{number + 1}], line 4: typo{number}", timeout=20_000)
    page.keyboard.press("ControlOrMeta+s")

    def read_if_saved():
        with suppress(ValueError):  # The file may be half written.
            notebook = nbformat.read(tmp_path / "show.ipynb", 4)
            return notebook.cells[6].outputs and notebook

    for number, cell in enumerate(wait_until(read_if_saved).cells[:7]):
        text = "".join(output.get("text", "") for output in cell.outputs)
        expected = [str(number)] if number > 0 else []
        assert re.findall(r"from cell (\d+)", text) == expected
        assert re.findall(r"name 'typo(\d+)'", text) == expected
