"""Where settings and remembered state live. HELIODON_HOME moves them all into one folder."""

import os
from pathlib import Path

import platformdirs


def settings_folder() -> Path:
    return _override() or platformdirs.user_config_path("heliodon", appauthor=False)


def state_folder() -> Path:
    return _override() or platformdirs.user_state_path("heliodon", appauthor=False)


def cache_folder() -> Path:
    return _override() or platformdirs.user_cache_path("heliodon", appauthor=False)


def _override() -> Path | None:
    home = os.environ.get("HELIODON_HOME")
    return Path(home) if home else None
