"""Run the same code with this package and with an earlier release, to compare their times."""

import io
import os
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
EARLIER = "a714316"  # the last commit of version 0.1.0


@contextmanager
def earlier_release() -> Iterator[Path]:
    """Yield a folder from which `import pagerank_kernels` gives the earlier release."""
    command = ["git", "archive", "--format=zip", EARLIER, "pagerank_kernels", "data"]
    archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        sys.exit(f"this part needs a clone whose history has the commit {EARLIER}")
    with tempfile.TemporaryDirectory() as folder:
        zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folder)
        yield Path(folder)


def printed_number(code: str, folder: Path, **environment: str) -> float:
    """Run code in a new process, with the package in this folder, and return what it prints."""
    command = [sys.executable, "-c", code]
    return float(subprocess.check_output(command, cwd=folder, env=os.environ | environment))
