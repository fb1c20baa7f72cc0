"""An earlier release of this project, for comparing with it side by side."""

import io
import subprocess
import tarfile
import tempfile
from contextlib import contextmanager
from pathlib import Path

RELEASE = "56ad28a"  # Version 0.2.0.
ROOT = Path(__file__).parent.parent


@contextmanager
def check_out_release():
    """Yield a folder that holds the release. `python -m lcxl_anim` runs that release when it is started there."""
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, check=True, capture_output=True).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        yield Path(folder)
