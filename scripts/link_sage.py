"""Makes the running virtual environment see the Sage of the Python named on the command line."""

import json
import subprocess
import sys
import sysconfig
from pathlib import Path

# --system-site-packages would not do: that Python may itself be a virtual environment.
folders = subprocess.run(
    [sys.argv[1], "-c", "import site; print(*site.getsitepackages(), sep='\\n')"],
    capture_output=True,
    check=True,
    text=True,
).stdout.splitlines()
# The bare folder lets pip's build isolation hide it; addsitedir reads the .pth files in it.
Path(sysconfig.get_path("purelib"), "with_sage.pth").write_text(
    "".join(f"{folder}\nimport site; site.addsitedir({folder!r})\n" for folder in folders)
)

kernel = Path(sys.prefix, "share/jupyter/kernels/sagemath/kernel.json")
kernel.parent.mkdir(parents=True)
command = [sys.executable, "-m", "sage.repl.ipython_kernel", "-f", "{connection_file}"]
kernel.write_text(json.dumps({"argv": command, "display_name": "SageMath", "language": "sage"}))
