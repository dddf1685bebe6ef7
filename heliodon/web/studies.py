"""The routes for setting up, framing and running studies."""

import asyncio
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

from fastapi import APIRouter, Request, Response
from pydantic import Field

from heliodon.errors import InputError
from heliodon.web.choosing import Site
from heliodon.web.hub import Body, Hub, Json, TeacherDriving, Teaching
from heliodon.web.study_access import Name, Studies, StudyFile, StudyState
from heliodon.workflows import large_models, study_areas, study_folder, study_form
from heliodon.workflows.classroom import NotAllowedError
from heliodon.workflows.study_overview import overview
from heliodon.workflows.viewfinder import Viewfinder

router = APIRouter()
_Paper = Literal["a4", "a3", "letter", "tabloid", "single"]


class Variant(Body):
    name: str
    files: list[str]
    was: int | None = None


class Form(Body):
    settings: dict[str, bool | Annotated[str, Field(max_length=5000)]]
    dates: list[str]
    times: list[str]
    by_clock: bool
    files: list[str]
    variants: list[Variant]
    site: Site | None = None

    def read(self) -> study_form.Form:
        variants = [study_form.VariantEntry(**dict(each)) for each in self.variants]
        site = self.site.model_dump() if self.site else None
        return study_form.Form(
            self.settings, self.dates, self.times, self.by_clock, self.files, variants, site
        )


class Seen(Body):
    revision: str


class Edit(Seen):
    form: Form


class NewArea(Seen):
    name: str
    corners_mm: Annotated[list[tuple[float, float]], Field(min_length=3, max_length=200)]


class AreaIndex(Seen):
    index: int


class Watch(Body):
    begin: bool = False


def frame(hub: Hub) -> Json:
    """The studies' part of what every page is sent. It tells a page when to ask for more."""
    studies = hub.part(StudyState)
    run = studies.run
    return {"runs": studies.runs, "stage": run and run.stage, "said": run and len(run.warnings)}


# Setting up.


@router.get("/studies")
async def list_studies(studies: Studies) -> Json:
    def look() -> Json:
        files = study_folder.study_files(studies.folder)
        return {
            "studies": [{"name": n, "title": study_folder.title_of(p)} for n, p in files.items()],
            "models": studies.uploads.models(),
            "first_form": asdict(study_form.first_form()),
        }

    return await asyncio.to_thread(look)


@router.post("/studies")
async def create(hub: Teaching, studies: Studies, asked: Form) -> Json:
    form = asked.read()
    work = partial(study_form.create_study, studies.folder, form, hub.state.rig)
    return {"name": (await studies.plan(work, None, form.models)).name}


@router.get("/study")
async def look_at(hub: Teaching, studies: Studies, path: StudyFile) -> Json:
    work = partial(overview, path, hub.state.rig, hub.state.kind.name)
    return await studies.plan(work, path)


@router.post("/study")
async def update(hub: Teaching, studies: Studies, path: StudyFile, asked: Edit) -> None:
    form = asked.form.read()
    work = partial(study_form.update_study, path, asked.revision, form, hub.state.rig)
    await studies.plan(work, path, form.models)


@router.post("/upload/study-model")
async def upload_model(studies: Studies, name: Name, request: Request) -> Json:
    def keep(file: Path) -> tuple[str, list[str]]:
        return large_models.work_on([file], partial(studies.uploads.keep_model, file, name))

    model, warnings = await studies.receive(request, keep)
    return {"model": model, "warnings": warnings}


@router.get("/study/drawing")
async def drawing(hub: Teaching, studies: Studies, path: StudyFile, variant: int) -> Response:
    work = partial(study_areas.plan_picture, path, variant, hub.state.rig)
    return Response(await studies.plan(work, path), media_type="image/jpeg")


@router.post("/study/add-area")
async def add_area(hub: Teaching, studies: Studies, path: StudyFile, asked: NewArea) -> None:
    work = partial(study_areas.add_area, path, **dict(asked), rig=hub.state.rig)
    await studies.plan(work, path)


@router.post("/study/remove-area")
async def remove_area(studies: Studies, path: StudyFile, asked: AreaIndex) -> None:
    await studies.plan(partial(study_areas.remove_area, path, asked.revision, asked.index), None)


@router.get("/study/sheet")
async def sheet(hub: Teaching, studies: Studies, path: StudyFile, paper: _Paper) -> Response:
    work = partial(study_areas.sheet_pdf, path, paper, hub.state.rig)
    return Response(await studies.plan(work, path), media_type="application/pdf")


# The camera.


@router.post("/study/watch")
async def watch(studies: Studies, path: StudyFile, hub: TeacherDriving, asked: Watch) -> Json:
    """A page asks again and again. When it ceases to, the camera is let go."""
    if asked.begin:
        studies.close_viewfinder()
        studies.viewfinder = Viewfinder(path)
    if not (finder := studies.viewfinder) or finder.path != path:
        raise NotAllowedError("The camera was switched off, or is being watched elsewhere.")
    if finder.problem:
        raise NotAllowedError(finder.problem)
    return {
        "live": hub.state.watch_camera(finder),
        "count": finder.count,
        "simulated": finder.is_simulated,
        "warnings": finder.warnings,
    }


@router.post("/study/stop-watching")
async def stop_watching(studies: Studies) -> None:
    studies.close_viewfinder()


@router.get("/study/still")
async def still(studies: Studies) -> Response:
    if not (studies.viewfinder and studies.viewfinder.still):
        raise InputError("The camera has given no picture yet.")
    return Response(studies.viewfinder.still, media_type="image/jpeg")


# Running.


@router.post("/study/run")
async def run(studies: Studies, path: StudyFile, hub: TeacherDriving, asked: Seen) -> None:
    if studies.reporting.locked():
        raise NotAllowedError("A report is being made. Run the study when that is done.")
    studies.run = hub.state.start_study(path, asked.revision)
    studies.runs += 1


@router.get("/study/run")
async def last_run(studies: Studies) -> Json | None:
    if not (run := studies.run):
        return None
    said = {"warnings": list(run.warnings), "notes": list(run.notes), "problem": run.problem}
    return {"study": run.path.name, "revision": run.revision, "stage": run.stage, **said}
