"""The course as a student takes it, and as a lecturer presents it."""

import re
import time

import pytest

from explorer.study.course.reading import built_in_lessons
from tests.browser.driver import Visitor

NODES = "model('surface-nodes').data.x.length"
LESSONS = built_in_lessons()


def drag(visitor, start, end):
    visitor.page.mouse.move(*visitor.spot(*start))
    visitor.page.mouse.down()
    visitor.page.mouse.move(*visitor.spot(*end), steps=6)
    visitor.page.mouse.up()


def is_still(visitor):
    """Wait until the pictures have been laid out and hold still."""
    visitor.until("model('surface')?.inner_width > 0 && Bokeh.index.roots[0].is_idle")
    visitor.settle()


def test_a_beginner_starts_from_the_first_page(visitor, url):
    page = visitor.open(url).page
    visitor.press("New here? Start with five points")
    visitor.press("28 mm")
    visitor.sees("That is a sensible mix")
    page.get_by_role("button", name="interpolation (open its meaning)").press("Enter")
    assert page.locator("#meaning").inner_text().startswith("interpolation: ")

    visitor.press("Next")
    visitor.sees("Not yet")
    is_still(visitor)
    drag(visitor, (3, 32), (3.2, 15))
    visitor.sees("Well done")
    drag(visitor, (0, 12), (0, 30))  # A browser must not take a second drag for one of text.
    visitor.until("model('surface-nodes').data.y.some((rain) => Math.abs(rain - 30) < 0.2)")
    page.mouse.click(*visitor.spot(8, 28))
    visitor.until(f"{NODES} == 6")
    page.mouse.dblclick(*visitor.spot(6, 24))
    visitor.until(f"{NODES} == 5 && !model('surface-nodes').data.x.includes(6)")

    visitor.press("Next")
    visitor.sees("0.444")  # the weight of the node at 3 km, with the probe at 4 km
    is_still(visitor)
    page.mouse.move(*visitor.spot(8, 30), steps=3)
    page.get_by_text("0.444").wait_for(state="detached")

    visitor.open(url)
    visitor.press("Dismiss this introduction")
    visitor.open(url)
    assert page.get_by_text("New here?").count() == 0
    visitor.press("Learn", "tab")
    visitor.sees("Let every gauge have a say")
    visitor.press("Back")
    visitor.sees("Page 2 of 5 ✓")


def test_a_finger_drags_a_node_and_opens_a_term(browser, url):
    visitor = Visitor(browser, 390, 800, has_touch=True, is_mobile=True)
    page = visitor.open(url + "?lesson=five-points&page=1", plot=None, controls=False).page
    visitor.sees("Not yet")
    is_still(visitor)
    touch = visitor.context.new_cdp_session(page)
    places = [dict(zip("xy", visitor.spot(3, rain), strict=True)) for rain in (32, 25, 15)]
    kinds, started = ("touchStart", "touchMove", "touchMove", "touchEnd"), time.time()
    for step, kind in enumerate(kinds):  # so quick that the browser could take it for a fling
        event = {"type": kind, "touchPoints": places[step : step + 1]}
        touch.send("Input.dispatchTouchEvent", event | {"timestamp": started + 0.008 * step})
    visitor.sees("Well done")
    page.get_by_role("button", name="nodes (open its meaning)").first.tap()
    assert page.locator("#meaning").inner_text().startswith("node: ")
    visitor.context.close()
    assert visitor.faults == []


def test_a_node_on_a_small_map_is_dragged_without_panning(visitor, url):
    visitor.open(url + "?count=20&maps=surface").settle()
    start = [visitor.column("surface-nodes", axis)[3] for axis in "xy"]
    corner = visitor.spot(0, 0)
    with visitor.changing():
        drag(visitor, start, (0.5, 0.95))
    visitor.until("model('surface-nodes').data.y[3] > 0.94")
    assert visitor.spot(0, 0) == pytest.approx(corner, abs=2)


def test_a_lecture(visitor, url):
    visitor.page.set_viewport_size({"width": 1280, "height": 720})
    page = visitor.open(url + "?method=triangular&count=75&hull=true").page
    own = visitor.settle()
    visitor.press("Learn", "tab")
    visitor.choose("Lesson", "3. Flat spots")
    visitor.press("Present")
    visitor.sees("Stop presenting")
    page.keyboard.press("ArrowRight")
    visitor.sees("At mu = 1, a corner")
    is_still(visitor)
    page.keyboard.press("ArrowRight")  # This step gives the arrow keys to its slider.
    visitor.until(r"/mu=1\.\d/.test(location.search) && /page=1/.test(location.search)")
    page.keyboard.press("PageDown")
    visitor.sees("Below 1, a spike")
    page.keyboard.press("Escape")
    visitor.until("!location.search.includes('present')")
    visitor.press("Explore", "tab")
    visitor.until(f"picture('surface') == '{own}'")
    visitor.press("Learn", "tab")
    visitor.press("Keep exploring this")
    visitor.until("/mu=0.5/.test(location.search) && !/tab=learn/.test(location.search)")


def test_every_step_fits_a_projector_in_large_letters(visitor, url):
    visitor.page.set_viewport_size({"width": 1280, "height": 720})
    page = visitor.open(url + "?tab=learn&present=true", plot=None, controls=False).page
    parts = page.locator(".question, .try, .goal, .turned, .figures, .lesson p").filter(
        visible=True
    )
    measure = """all => all.filter(each => each.isConnected).map(each => [
        each.getBoundingClientRect().bottom, parseFloat(getComputedStyle(each).fontSize)])"""

    def check(step):
        ends, sizes = zip(*parts.evaluate_all(measure), strict=True)
        assert max(ends) <= 720 and min(sizes) >= 22, (step.title, ends, sizes)

    pages = [(k, each) for lesson in LESSONS.values() for k, each in enumerate(lesson.steps)]
    for number, step in pages:
        visitor.sees(f"Page {number + 1} of")
        visitor.sees(step.title)
        if step.question:
            check(step)
            choices = step.question.choices
            visitor.press(max(choices, key=lambda each: len(each.explanation)).text)
            visitor.sees("You chose")
        if step.goal:
            visitor.press("Give me a hint")
            visitor.sees("Hint:")
        if {"table", "distances"} & set(step.shows):
            page.locator(".turned").wait_for()
        check(step)
        if step is not pages[-1][1]:
            page.get_by_role("button", name=re.compile("^Next")).click()
