"""Opens the Gantt page in headless Chromium, and hovers, clicks, zooms and prints.

Usage: python3 tests/browser.py OVENBIRD [SCREENSHOT_FOLDER]
Chromium is found on PATH, or in the variable CHROMIUM. Standard library only.
"""

import base64
import fcntl
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--remote-debugging-pipe",
]
CONTROL = 2
HOSTILE = """job,family,time,size,setup,due
<script>,</title><img src=x onerror=window.hacked=1>,240,6,30,200
<script>window.hacked=1</script>,a&b,180,5,15,900
third,a&b,12,7,15,2000
"""
ROUTED = {
    "capacity": 10,
    "machines": [{"machine": "washer"}, {"machine": "furnace", "hours": [[0, 16]], "period": 24}],
    "jobs": [
        {
            "job": name,
            "size": 4,
            "due": 3,
            "operations": [
                {"family": "wash", "time": {"washer": 2}},
                {"family": f"harden {name}", "time": {"furnace": 9}},
                {"family": f"rinse {name}", "time": {"washer": 3}},
            ],
        }
        for name in ("<b>gears</b>", "pins")
    ],
}


class Browser:
    """One tab, driven through the DevTools protocol on a pair of pipes."""

    def __init__(self, profile):
        names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
        program = next(filter(None, map(shutil.which, names)), None)
        if program is None:
            raise RuntimeError("Chromium is not on PATH; install it, or set CHROMIUM")
        (its_input, requests), (replies, its_output) = os.pipe(), os.pipe()

        def connect():
            # Chromium reads descriptor 3 and writes 4, either of which a pipe may have now.
            moved = [fcntl.fcntl(end, fcntl.F_DUPFD_CLOEXEC, 10) for end in (its_input, its_output)]
            for end, number in zip(moved, (3, 4)):
                os.dup2(end, number)

        as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
        self.process = subprocess.Popen(
            [program, *FLAGS, *as_root, f"--user-data-dir={profile}"],
            preexec_fn=connect,  # noqa: PLW1509 - this script has no threads
            close_fds=False,
            stderr=subprocess.DEVNULL,
        )
        os.close(its_input)
        os.close(its_output)
        self.requests, self.replies = requests, replies
        self.unread, self.events, self.serial, self.session = b"", [], 0, {}
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Runtime", "Network"):
            self.call(f"{domain}.enable")
        self.resize(1280, 900)

    def receive(self):
        while b"\0" not in self.unread:
            piece = os.read(self.replies, 1 << 20)
            if not piece:
                raise RuntimeError("Chromium has ended")
            self.unread += piece
        message, self.unread = self.unread.split(b"\0", 1)
        return json.loads(message)

    def send(self, method, **params):
        self.serial += 1
        request = {"id": self.serial, "method": method, "params": params, **self.session}
        os.write(self.requests, json.dumps(request).encode() + b"\0")

    def call(self, method, **params):
        self.send(method, **params)
        while (message := self.receive()).get("id") != self.serial:
            self.events.append(message)
        assert "error" not in message, message
        return message["result"]

    def seen(self, method):
        return [event["params"] for event in self.events if event.get("method") == method]

    def resize(self, width, height):
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=height, deviceScaleFactor=1, mobile=False)

    def open(self, path):
        self.events.clear()
        self.call("Page.navigate", url=path.as_uri())
        while not self.seen("Page.loadEventFired"):
            self.events.append(self.receive())

    def value(self, expression):
        """Evaluates it after the next frame, by when the page has handled all input."""
        script = f"new Promise(requestAnimationFrame).then(() => {expression})"
        reply = self.call("Runtime.evaluate", expression=script, awaitPromise=True, returnByValue=True)
        assert "exceptionDetails" not in reply, reply
        return reply["result"].get("value")

    def box(self, selector):
        return self.value(f"document.querySelector({json.dumps(selector)}).getBoundingClientRect().toJSON()")

    def mouse(self, kind, selector, **more):
        self.value(f"document.querySelector({json.dumps(selector)}).scrollIntoView({{block: 'nearest'}})")
        box = self.box(selector)
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        self.call("Input.dispatchMouseEvent", type=kind, x=x, y=y, **more)

    def click(self, selector):
        for kind in ("mousePressed", "mouseReleased"):
            self.mouse(kind, selector, button="left", clickCount=1)

    def screenshot(self, path):
        path.write_bytes(base64.b64decode(self.call("Page.captureScreenshot")["data"]))

    def close(self):
        self.session = {}
        self.send("Browser.close")
        self.process.wait()


class GanttPage(unittest.TestCase):
    program = Path("ovenbird")
    screenshots = None

    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        cls.addClassCleanup(folder.cleanup)
        cls.folder = Path(folder.name)
        cls.browser = Browser(cls.folder / "profile")
        cls.addClassCleanup(cls.browser.close)

    def show(self, table, *flags, name="plan.html"):
        file, text = ("jobs.csv", table) if isinstance(table, str) else ("jobs.json", json.dumps(table))
        (self.folder / file).write_text(text)
        solve = [self.program, "solve", file, "--capacity", "10", "--time-limit", "1", "--gantt", name]
        subprocess.run([*solve, *flags, "--quiet"], cwd=self.folder, check=True, stdout=subprocess.DEVNULL)
        self.browser.open(self.folder / name)
        return self.browser

    def tearDown(self):
        if self.screenshots:
            self.browser.screenshot(self.screenshots / f"{self.id().split('.')[-1]}.png")
        self.assertEqual(self.browser.seen("Runtime.exceptionThrown"), [])
        self.assertEqual(len(self.browser.seen("Network.requestWillBeSent")), 1)
        self.assertIsNone(self.browser.value("window.hacked"))

    def axis(self):
        return self.browser.value(
            "[...document.querySelectorAll('#axis text')].map(t => t.textContent).filter(Boolean)"
        )

    def test_hover_shows_a_job_named_script_as_text(self):
        page = self.show(HOSTILE)
        self.assertTrue(page.value("document.getElementById('details').hidden"))
        page.mouse("mouseMoved", "[data-batch='1'] .frame")
        details = page.value("document.getElementById('details').innerText")
        for text in ("Batch 1", "<script> (70 late)", "Load 6 of 10 (60%)", "setup of 30", "<img src=x"):
            self.assertIn(text, details)
        self.assertGreater(page.box("#details")["height"], 0)
        self.assertEqual(page.value("[document.scripts.length, document.images.length]"), [1, 0])

    def test_zoom_widens_batches_and_refines_the_axis(self):
        page = self.show(HOSTILE, "--origin", "2026-03-02 22:00", "--time-unit", "min")
        fitted, marks = page.box("[data-batch='1'] .frame")["width"], self.axis()
        self.assertEqual(marks[:5], ["22:00", "Mon 2 Mar", "23:00", "00:00", "Tue 3 Mar"])
        shown = "document.querySelectorAll('[data-needs]:not([display=none])').length"
        labels = page.value(shown)
        page.click("#zoom-in")
        self.assertAlmostEqual(page.box("[data-batch='1'] .frame")["width"], 2 * fitted, delta=2)
        self.assertIn("02:30", self.axis())
        self.assertGreater(page.value(shown), labels)
        page.mouse("mouseWheel", "#viewport", deltaX=0, deltaY=-200, modifiers=CONTROL)
        self.assertGreater(page.box("[data-batch='1'] .frame")["width"], 3 * fitted)
        page.click("#zoom-fit")
        self.assertEqual((page.box("[data-batch='1'] .frame")["width"], self.axis()), (fitted, marks))

    def test_a_click_finds_the_batch_in_the_load_list(self):
        page = self.show(HOSTILE)
        page.click("[data-batch='1'] .frame")
        self.assertIn("<script>", page.value("document.querySelector('tr:target').innerText"))

    def test_a_click_on_a_job_shows_its_way(self):
        page = self.show(ROUTED)
        steps = "[...document.querySelectorAll('#way li')].map(step => step.innerText.match(/machine (\\w+)/)[1])"
        marked = "['.batch.on-way', '#way-lines line'].map(kind => document.querySelectorAll(kind).length)"
        title = "document.querySelector('#way b').innerText"
        page.click("[data-batch='1'] [data-job='0']")
        self.assertEqual(page.value(title), "<b>gears</b>")
        self.assertEqual(page.value(steps), ["washer", "furnace", "washer"])
        self.assertEqual(page.value(marked), [3, 2])
        page.click("#way button")
        self.assertEqual((page.value(marked), page.box("#way")["height"]), ([0, 0], 0))
        page.click(".late-orders [data-job='1']")
        self.assertEqual((page.value(title), page.value(marked)), ("pins", [3, 2]))

    def test_the_axis_keeps_to_the_wall_clock_across_summer_time(self):
        flags = ["--origin", "2026-03-29 00:00", "--time-unit", "h", "--time-zone", "Europe/Berlin"]
        marks = ["00:00", "Sun 29 Mar", "01:00", "03:00", "04:00", "05:00", "06:00", "07:00", "08:00", "09:00"]
        for name in ("plan.html", "plan.svg"):
            self.show("job,time\nA,8\n", *flags, name=name)
            self.assertEqual(self.axis(), marks)

    def test_in_print_each_machine_starts_a_page_and_names_do_not_break(self):
        rows = (f"work-order-{job}-of-many,{5 + job % 2},0.5\n" for job in range(80))
        page = self.show("job,time,size\n" + "".join(rows), "--machines", "2")
        printed = base64.b64decode(page.call("Page.printToPDF", preferCSSPageSize=True)["data"])
        self.assertEqual(len(re.findall(rb"/Type /Page\b", printed)), 3)
        self.assertNotIn(b"/Subtype /Image", printed)
        heights = "[...document.querySelectorAll('.order')].map(name => name.getBoundingClientRect().height)"
        self.assertLess(max(page.value(heights)), 25)

    def test_print_shows_the_whole_chart_even_when_zoomed(self):
        page = self.show(HOSTILE)
        page.click("#zoom-in")
        page.call("Emulation.setEmulatedMedia", media="print")
        self.addCleanup(page.call, "Emulation.setEmulatedMedia", media="")
        self.assertLessEqual(page.box("#plot")["width"], page.box("body")["width"])
        self.assertEqual(page.box("#controls")["width"], 0)
        self.assertTrue(base64.b64decode(page.call("Page.printToPDF")["data"]).startswith(b"%PDF"))

    def test_five_thousand_jobs_can_be_told_apart(self):
        rows = (f"J{job},F{job % 12},{5 + job * 7 % 40},{1 + job * 5 % 9}\n" for job in range(5000))
        page = self.show("job,family,time,size\n" + "".join(rows), "--machines", "4")
        for _ in range(7):
            page.click("#zoom-in")
        page.value("document.getElementById('viewport').scrollTo(0, 0)")
        self.assertGreater(page.box("[data-batch='1'] .frame")["width"], 10)
        page.mouse("mouseMoved", "[data-batch='1'] .frame")
        self.assertIn("Batch 1 ", page.value("document.getElementById('details').innerText"))
        self.assertLess(len(self.axis()), 20)

    def test_the_chart_alone_is_well_formed(self):
        page = self.show(HOSTILE, name="plan.svg")
        self.assertEqual(page.value("document.querySelectorAll('parsererror, script').length"), 0)
        self.assertIn("<script>", page.value("document.querySelector('.batch title').textContent"))


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    GanttPage.program = Path(sys.argv[1]).resolve()
    GanttPage.screenshots = Path(sys.argv[2]) if sys.argv[2:] else None
    unittest.main(argv=sys.argv[:1])
