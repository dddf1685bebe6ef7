"""What the studies' routes share: their state, and finding what a page has chosen."""

import asyncio
import shutil
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, TypeVar

from fastapi import Depends, Query, Request
from starlette.requests import ClientDisconnect

from heliodon.errors import InputError
from heliodon.inputs.files import writing_to
from heliodon.web.hub import Hub, Teaching
from heliodon.workflows import large_models, study_folder
from heliodon.workflows.study_run import StudyRun
from heliodon.workflows.study_uploads import Uploads
from heliodon.workflows.viewfinder import Viewfinder

_Result = TypeVar("_Result")
Name = Annotated[str, Query(max_length=300)]


class StudyState:
    def __init__(self, hub: Hub) -> None:
        self.folder = Path()
        self.uploads = Uploads(self.folder)
        self.run: StudyRun | None = None
        self.runs = 0
        self.viewfinder: Viewfinder | None = None
        # One of each kind of slow work at a time, which bounds the memory and keeps saves apart.
        self.planning, self.reporting = asyncio.Lock(), asyncio.Lock()
        self.picturing, self.keeping = asyncio.Lock(), asyncio.Lock()

    def close_viewfinder(self) -> None:
        if self.viewfinder:
            self.viewfinder.close()
        self.viewfinder = None

    async def plan(
        self, work: Callable[[], _Result], study: Path | None, chosen: Sequence[str] = ()
    ) -> _Result:
        """For work that reads the models of that study, and those that were newly `chosen`."""

        def work_on_models() -> _Result:
            models = [self.folder / each for each in self.uploads.models() if each in chosen]
            models += large_models.models_of(study) if study else []
            return large_models.work_on(models, work)

        return await in_turn(self.planning, work_on_models)

    async def receive(self, request: Request, keep: Callable[[Path], _Result]) -> _Result:
        """Puts an upload on the disk as it arrives, and hands it to `keep` once it is whole."""
        scratch = await in_turn(self.keeping, self.uploads.begin)
        try:
            with writing_to(scratch), (path := scratch / "file").open("wb") as file:
                async for chunk in request.stream():
                    await asyncio.to_thread(file.write, chunk)
            return await in_turn(self.keeping, lambda: keep(path))
        except ClientDisconnect:
            raise InputError("The upload was cut short. Send it again.") from None
        finally:
            await in_turn(self.keeping, lambda: shutil.rmtree(scratch, ignore_errors=True))


async def in_turn(lock: asyncio.Lock, work: Callable[[], _Result]) -> _Result:
    async with lock:
        return await asyncio.to_thread(work)


async def _state(hub: Teaching) -> StudyState:
    return hub.part(StudyState)


Studies = Annotated[StudyState, Depends(_state)]
"""For the driver's key alone."""


async def _study(studies: Studies, study: Name) -> Path:
    offered = await asyncio.to_thread(study_folder.study_files, studies.folder)
    return study_folder.choose(offered, study, "study")


StudyFile = Annotated[Path, Depends(_study)]
"""Finding it takes a wait, so it must come before `TeacherDriving` among a route's arguments."""


async def _results(path: StudyFile, results: Name) -> Path:
    offered = await asyncio.to_thread(study_folder.results_folders, path)
    return study_folder.choose(offered, results, "folder of results")


ResultsFolder = Annotated[Path, Depends(_results)]
