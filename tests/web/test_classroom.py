"""One driver at a time, late clicks, and drivers who vanish."""

import pytest
from support.machines import edited_rig
from support.web import wait_for

from heliodon.machine.loading import load_rig
from heliodon.workflows.classroom import Classroom, DriverLost
from heliodon.workflows.connection import Endpoint
from heliodon.workflows.console_state import ConsoleState

MORNING, EVENING = {"lat": 40, "date": "21 March", "hours": 9}, {"hours": 16}


def test_one_person_drives_and_can_hand_over(site, join):
    site.hurry()
    laptop, phone, pupil = join(site), join(site), join(site, "viewer")
    assert laptop.post("/ui/sun", MORNING).status == 200
    assert "is driving" in phone.post("/ui/sun", EVENING).json["error"]
    assert site.settle().axes["rotation_deg"] == pytest.approx(-45)

    assert laptop.post("/ui/hand-over", {"number": pupil.you["number"]}).status == 200
    assert laptop.post("/ui/park").status == site.post("/api/park").status == 409
    assert pupil.post("/ui/sun", EVENING).status == 200
    assert site.settle().axes["rotation_deg"] == pytest.approx(60)
    assert pupil.post("/ui/jog", {"axis": "tilt", "distance": 1}).status == 403

    assert phone.post("/ui/hand-over", {"number": phone.you["number"]}).status == 200
    assert pupil.post("/ui/sun", MORNING).status == 409
    assert site.post("/api/park").status == 200, "a script borrows idle controls"
    assert site.hub.classroom.driver.number == phone.you["number"]


def test_only_the_teacher_releases_a_stop_and_nothing_resumes(site, join):
    teacher, driver, pupil = join(site), join(site, "viewer"), join(site, "viewer")
    teacher.post("/ui/hand-over", {"number": driver.you["number"]})
    driver.post("/ui/play", {"kind": "day"})
    wait_for(lambda: site.status.state == "moving")
    pupil.post("/ui/name", {"name": "Teacher 1"})
    steps = pupil.post("/api/stop").json["steps"]
    refusal = driver.post("/ui/sun", MORNING).json["error"]
    assert refusal.startswith("Teacher 1 (viewer 3) stopped the machine")
    assert driver.post("/ui/release").status == 409
    assert site.settle().fault.name == "stop-latched"
    assert teacher.post("/ui/release").status == 200
    status = site.settle()
    assert (status.fault, status.lamp_on, status.steps) == (None, False, steps)


def test_a_click_that_comes_late_or_from_before_a_stop_is_refused(site, join):
    teacher, before = join(site), site.status.steps
    clicked = teacher.headers()
    for seen_s in (teacher.seen_s - 2.1, teacher.seen_s + 60, "nan", ""):
        assert teacher.post("/ui/sun", MORNING, clicked | {"X-Seen": str(seen_s)}).status == 409
    clicked = teacher.headers()
    teacher.post("/api/stop", headers=clicked)
    assert "before the stop" in teacher.post("/ui/sun", MORNING, clicked).json["error"]
    assert site.settle().steps == before and not site.status.lamp_on


@pytest.mark.parametrize(
    ("vanish", "path", "body"),
    [
        ("close", "/ui/play", {"kind": "day", "loop": True}),
        ("sleep", "/ui/play", {"kind": "day", "loop": True}),
        ("close", "/ui/jog", {"axis": "rotation", "distance": 90}),
        ("close", "/ui/photograph", {}),
    ],
)
def test_moving_stops_when_the_driver_vanishes(serve, join, vanish, path, body):
    site = serve(edited_rig("heliodon", {"axes.rotation.speed_deg_s": 10}))
    teacher = join(site)
    join(site)  # another teacher's page is no substitute
    site.hurry()
    site.post("/api/goto", {"lat": 10, "hour": 16})
    site.post("/api/park")
    site.hurry(False)
    teacher.post(path, body)
    wait_for(lambda: site.status.state == "moving")
    getattr(teacher, vanish)()
    wait_for(lambda: site.status.state == "stopped")
    assert not site.settle().lamp_on and isinstance(site.state.runner.notice, DriverLost)


def test_a_silent_driver_is_given_up_in_time_to_stop_within_two_seconds(stack):
    state, now_s = ConsoleState(Endpoint.of(load_rig("heliodon"))), 0.0
    stack.callback(state.runner.close)
    state.connect().result()
    room = Classroom(state, lambda: now_s)
    room.drive(room.join(is_teacher=True), now_s)
    state.play("day")
    playing = []
    for now_s in (1.0, 1.8):  # noqa: B007
        room.watch()
        playing.append(bool(state.demo))
    assert playing == [True, False]


def test_a_sleeping_viewer_stops_nothing_and_is_sent_no_backlog(site, join):
    teacher, pupil = join(site), join(site, "viewer")
    pupil.sleep()
    teacher.post("/ui/play", {"kind": "day"})
    for _ in range(3):
        teacher.headers()
    last_s = pupil.seen_s
    wait_for(lambda: teacher.seen_s > last_s + 2)
    assert pupil.seen_s == last_s and site.state.demo and site.status.state == "moving"


def test_settings_to_crank_outlast_a_locked_phone_and_only_they_can_be_confirmed(serve, join):
    site = serve("heliodon", "manual")
    phone = join(site)
    phone.post("/ui/sun", MORNING)
    old = [each["text"] for each in wait_for(lambda: phone.state["instructions"])]
    phone.post("/ui/sun", EVENING)
    wait_for(lambda: "60°" in [each.get("value") for each in phone.state["instructions"]])
    phone.close()
    wait_for(lambda: not site.hub.classroom.driver)
    phone = join(site)
    assert "have changed" in phone.post("/ui/confirm", {"instructions": old}).json["error"]
    new = [each["text"] for each in phone.state["instructions"]]
    assert phone.post("/ui/confirm", {"instructions": new}).status == 200
    assert site.settle().axes["rotation_deg"] == pytest.approx(60)


def test_a_lesson_is_chosen_from_the_list_and_never_by_its_path(site, join, tmp_path):
    (tmp_path / "mine.toml").write_text('title = "Mine"\n[[steps]]\nlat = 1\ntext = "Hello"\n')
    teacher = join(site)
    for name in ("mine.toml", str(tmp_path / "mine.toml"), "own ./mine.toml"):
        assert teacher.post("/ui/lesson", {"name": name}).status == 422
    teacher.post("/ui/lesson", {"name": site.get("/ui/lessons").json[-1]["name"]})
    assert site.state.page.text == "Hello"


@pytest.mark.parametrize(
    ("path", "body"), [("jog", {"axis": "tilt", "distance": 30}), ("lamp", {"index": 0})]
)
def test_the_page_says_when_the_machine_has_left_the_chosen_sun(serve, join, path, body):
    site = serve("solarscope-39")
    site.hurry()
    teacher = join(site)
    teacher.post("/ui/sun", MORNING)
    assert site.settle().lamp_on and not site.state.stands_elsewhere
    teacher.post(f"/ui/{path}", body)
    wait_for(lambda: teacher.state["sun"]["machine_elsewhere"])


def test_no_link_is_offered_that_would_give_another_sun(site, join):
    site.hurry()
    page = join(site)
    for sun in ({"declination": 10.123}, {"date": "2027-10-01", "formula": "cooper"}, {}):
        site.post("/api/goto", {"lat": 40, "hour": 11} | sun)
        page.headers()
        assert page.state["sun"]["can_link"] == (not sun)


@pytest.mark.parametrize(
    ("date", "hours", "warnings"), [("03-14", 2.5, 1), ("11-07", 1.5, 1), ("11-07", 2.5, 0)]
)
def test_an_hour_that_the_clocks_skip_or_repeat_is_pointed_out(site, date, hours, warnings):
    start = {"date": f"2027-{date}", "by_clock": True, "hours": hours}  # in Chicago
    assert len(site.post("/ui/preview", {"start": start}).json["sun"]["warnings"]) == warnings
