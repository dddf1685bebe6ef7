"""The exposures that go to make one shot, each on the disk before the next move.

They are kept in frames/SHOT/, with a list that says which are whole, so that a run can resume in
the middle of a shot.
"""

import contextlib
import json
from pathlib import Path

from heliodon.cameras.photographs import best_first
from heliodon.control import count_history
from heliodon.inputs.files import move_whole, write_whole
from heliodon.study.records import Record
from heliodon.study.results import Results, digest

LAMP_OFF = "lamp-off"


class Frames:
    """Those of one shot that can be trusted. Opening it sets the others aside."""

    def __init__(self, results: Results, key: str) -> None:
        self._results, self._folder = results, results.folder / "frames" / key
        self._list = self._folder / "frames.json"
        self.taken: dict[str, Record] = {}
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
            saved, verdicts = json.loads(self._list.read_bytes()), count_history.verdicts()
            if saved["fingerprint"] == results.about["fingerprint"]:
                self.taken = {
                    frame["name"]: frame
                    for frame in saved["frames"]
                    if verdicts.get(str(frame["count"])) != "doubtful" and results.is_intact(frame)
                }
        self._tidy()

    def add(self, name: str, record: Record, files: list[Path]) -> None:
        """Takes the files away."""
        self.discard(name)
        entries = []
        for number, source in enumerate(best_first(files)):
            ending = "".join(filter(str.isalnum, source.suffix.lower()))
            target = self._folder / f"{name}.{ending}"
            if target.exists():
                target = target.with_stem(f"{name}~{number + 1}")
            file = target.relative_to(self._results.folder).as_posix()
            entries.append({"file": file, "sha256": digest(source)})
            move_whole(source, target)
        self.taken[name] = {"name": name, **record, "files": entries}
        fingerprint = self._results.about["fingerprint"]
        saved = {"version": 1, "fingerprint": fingerprint, "frames": list(self.taken.values())}
        write_whole(self._list, json.dumps(saved))

    def discard(self, name: str) -> None:
        if self.taken.pop(name, None):
            self._tidy()

    def path(self, name: str) -> Path:
        return Path(self._results.folder / self.taken[name]["files"][0]["file"])

    def _tidy(self) -> None:
        kept = {Path(each["file"]).name for frame in self.taken.values() for each in frame["files"]}
        kept.add(self._list.name)
        self._results.set_aside(path for path in self._folder.glob("*") if path.name not in kept)
