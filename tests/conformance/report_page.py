"""Uses the two pages that html_report_test.cpp writes, in a real browser: report_page.py SMALL LARGE."""
import sys

from browser import Browser

HOSTILE = "</script><img src=x onerror=\"window.broken=1\"><!--&amp;\\\"'`${x}"


def settle(page):
    page.wait_for("document.getElementById('detail')?.ariaBusy === 'false'")


def pane_pixel(page, pane):
    return page.evaluate(f"""(() => {{ const canvas = document.querySelectorAll("canvas")[{pane}];
        return [...canvas.getContext("2d").getImageData(canvas.width >> 1, canvas.height >> 1, 1, 1).data]; }})()""")


def shows_the_worst_result_first_with_its_rule_and_line(page):
    assert page.texts("#rows .word") == ["error", "violation", "undefined", "allowed", "identical"]
    page.press("j", "j")
    settle(page)
    assert "undefined-unset-value  ·  GLSL 4.60 §5.8" in page.texts(".finding dd")
    assert page.texts(".finding .code") == ["2color = vec4(x);"]
    assert page.texts("#source [data-verdict=undefined]") == ["2color = vec4(x);"]


def keeps_text_as_text(page):
    page.press("j")
    settle(page)
    for selector in ("#heading .sentence", ".finding h3", "#source", ".log", "#driver-filter option", "#rows .path"):
        assert any(HOSTILE in text for text in page.texts(selector)), selector
    assert "before\0\x1b\ufffdafter" in page.texts(".log")[0]
    assert page.evaluate("[document.images.length, window.broken]") == [0, None]


def shows_a_pixel_under_the_pointer_or_the_keys(page):
    page.press("j")
    settle(page)
    assert page.texts("#pixel h3") == ["Pixel (3, 1)"]
    assert page.texts("#pixel tr")[1:] == [
        "Golden30607128", "Driver30(+140) 2007128", "Permitted29 … 31607128", "or000255"]
    assert page.texts("#pixel .outside") == ["(+140) 200"]
    page.press("Enter", "ArrowUp", "ArrowLeft")
    assert page.texts("#pixel h3") == ["Pixel (2, 2)"]
    box = page.box("figure:nth-child(2) canvas")
    side = min(box["width"], box["height"]) / 8
    page.mouse("mouseMoved", box["x"] + box["width"] / 2 + 3.5 * side, box["y"] + box["height"] / 2 - 3.5 * side)
    page.wait_for("document.querySelector('#pixel h3').textContent === 'Pixel (7, 7)'")


def zooms_and_pans_the_three_images_together(page):
    page.press("j")
    settle(page)
    page.press("+", "+")
    page.click(".finding button.link")
    assert page.texts("#zoom-fit") == ["9600%"]
    assert [pane_pixel(page, pane) for pane in range(3)] == [[30, 60, 7, 255], [30, 200, 7, 255], [255, 48, 64, 255]]
    page.press("s")
    assert [pane_pixel(page, pane)[1] for pane in range(2)] == [200, 60]
    assert page.texts("figcaption")[1] == "Golden refgl"
    box = page.box("canvas")
    x, y = box["x"] + 150, box["y"] + 100
    page.mouse("mousePressed", x, y, button="left", clickCount=1)
    page.mouse("mouseMoved", x - 96, y, button="left")
    page.mouse("mouseReleased", x - 96, y, button="left", clickCount=1)
    assert [pane_pixel(page, pane) for pane in range(2)] == [[40, 60, 7, 255]] * 2
    page.mouse("mouseWheel", x, y, deltaX=0, deltaY=60)
    page.wait_for("document.getElementById('zoom-fit').textContent !== '9600%'")


def follows_the_theme(page):
    def is_dark():
        return page.evaluate("getComputedStyle(document.body).backgroundColor") != "rgb(255, 255, 255)"
    page.prefer("light")
    assert not is_dark()
    page.prefer("dark")
    assert is_dark()
    page.press("t")
    assert not is_dark()


def filters_and_sorts_ten_thousand_results(page):
    assert page.texts("#shown") == ["10,000 results in set/"]
    assert page.evaluate("document.querySelectorAll('body :not(script)').length") < 1000
    page.press("1")
    assert page.texts("#shown") == ["100 of 10,000 results in set/"]
    page.press("1", "/", *"scene-999", "Enter")
    assert page.texts("#shown") == ["11 of 10,000 results in set/"]
    page.click("[data-sort=input]")
    assert page.texts("#rows .path")[:2] == ["scene-999", "scene-9990"]
    page.click("[data-sort=input]")
    assert page.texts("#rows .path")[0] == "scene-9999"
    page.press("/", "End", *["Backspace"] * 9, "Enter", "End")
    settle(page)
    assert page.texts("#heading h2") == ["scene-0.shader_test"]
    assert page.evaluate("[location.hash, document.getElementById('viewer').hidden]") == ["#0", False]
    page.press("Home")
    settle(page)
    assert "left out" in page.texts("#heading .notice")[0]


def main(small, large):
    page = Browser()
    try:
        for test in (shows_the_worst_result_first_with_its_rule_and_line, keeps_text_as_text,
                     shows_a_pixel_under_the_pointer_or_the_keys, zooms_and_pans_the_three_images_together,
                     follows_the_theme, filters_and_sorts_ten_thousand_results):
            page.open(large if test is filters_and_sorts_ten_thousand_results else small)
            settle(page)
            test(page)
        faults = [event for event in page.events if event["method"] == "Runtime.exceptionThrown"
                  or event["params"].get("entry", {}).get("level") == "error"]
        assert not faults, faults
        requests = {event["params"]["request"]["url"].partition("?")[0].rpartition("/")[2]
                    for event in page.events if event["method"] == "Network.requestWillBeSent"}
        assert requests - {"data:,"} == {small, large}, requests
    finally:
        page.close()


if __name__ == "__main__":
    main(*sys.argv[1:])
