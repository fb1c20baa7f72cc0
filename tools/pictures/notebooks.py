"""Running the notebooks, and storing their results in them so that they can be read without being run."""

import base64
import io

import nbformat
from nbclient import NotebookClient
from PIL import Image

from . import ROOT

MAX_HEIGHT = 220  # Pixels.
WIDGET = "application/vnd.jupyter.widget-view+json"
# The kernel runs this first, so that a controller that happens to be plugged in is left alone.
NO_CONTROLLERS = "import lcxl_anim.midi.binding as binding; binding.load = lambda: None"


def draw() -> None:
    for path in sorted((ROOT / "notebooks").glob("*.ipynb")):
        notebook = nbformat.read(path, 4)
        metadata = dict(notebook.metadata)
        start_up = [f"--IPKernelApp.code_to_run={NO_CONTROLLERS}"]
        NotebookClient(notebook, record_timing=False, store_widget_state=False, extra_arguments=start_up).execute()
        notebook.metadata = metadata  # The kernel has added its own versions.
        for cell in notebook.cells:
            if cell.get("outputs"):  # Leave out the notice that `NO_CONTROLLERS` causes.
                cell.outputs = [each for each in cell.outputs if "no MIDI library" not in each.get("text", "")]
            for output in cell.get("outputs", ()):
                data = output.get("data", {})
                data.pop(WIDGET, None)  # The panel needs a running kernel, so only its text is kept.
                if "image/png" in data:
                    data["image/png"] = _shrink(data["image/png"])
        nbformat.write(notebook, path)


def _shrink(png_in_base64: str) -> str:
    image = Image.open(io.BytesIO(base64.b64decode(png_in_base64)))
    image.thumbnail((image.width, MAX_HEIGHT))
    stream = io.BytesIO()
    image.quantize(method=Image.Quantize.FASTOCTREE).save(stream, "PNG", optimize=True)
    return base64.b64encode(stream.getvalue()).decode()
