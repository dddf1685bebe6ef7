"""The command that adds an optional package, for the way that heliodon was installed."""

import importlib.util
import os
import shlex
import subprocess
import sys
from pathlib import Path

# By the packages' own names, since heliodon itself is on no index.
PACKAGES = {
    "camera": "gphoto2",
    "video": "av",
    "vision": "opencv-python-headless",
    "web": "nicegui segno",
}


def install_command(extra: str) -> str:
    package, prefix = PACKAGES[extra], Path(sys.prefix)
    if (prefix / "pipx_metadata.json").exists():
        return f"pipx inject heliodon {package}"
    words = [sys.executable, "-m", "pip", "install", *package.split()]
    if (prefix / "uv-receipt.toml").exists() or not importlib.util.find_spec("pip"):
        words = ["uv", "pip", "install", "--python", sys.executable, *package.split()]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
