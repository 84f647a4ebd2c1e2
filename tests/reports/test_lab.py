"""The notebook `your_network` in real JupyterLab. `pytest --basetemp DIR` keeps the screenshots."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time

import pytest

from clsc_lib.resources import NOTEBOOKS

PATIENCE = 420  # seconds for each step, which an idle machine takes in under 30


def until(find, what):
    deadline = time.monotonic() + PATIENCE
    while not (found := find()):
        assert time.monotonic() < deadline, f"never saw {what}"
        time.sleep(0.5)
    return found


@pytest.fixture
def lab(tmp_path):
    """The address of the notebook in a JupyterLab of its own."""
    pytest.importorskip("jupyterlab", reason="JupyterLab is not installed")
    home, token = tmp_path / "jupyter", secrets.token_hex(16)
    shutil.copy(NOTEBOOKS / "your_network.ipynb", tmp_path)
    settings = home / "config/lab/user-settings/@jupyterlab"
    for file, values in {
        "notebook-extension/tracker": {"windowingMode": "none"},  # so that every cell is in the page
        "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    }.items():
        (settings / file).parent.mkdir(parents=True)
        (settings / f"{file}.jupyterlab-settings").write_text(json.dumps(values))
    folders = {f"JUPYTER_{kind.upper()}_DIR": str(home / kind) for kind in ("config", "data", "runtime")}
    flags = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--expose-app-in-browser"]
    flags += ["--LabApp.extension_manager=readonly", "--ServerApp.terminals_enabled=False"]
    with (tmp_path / "server.log").open("w") as log:
        server = subprocess.Popen(
            [sys.executable, "-m", "jupyterlab", *flags],
            cwd=tmp_path,
            env=os.environ | folders | {"JUPYTER_TOKEN": token, "IPYTHONDIR": str(home / "ipython")},
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
        )

    def port():
        assert server.poll() is None, (tmp_path / "server.log").read_text()
        for file in (home / "runtime").glob("jpserver-*.json"):
            if text := file.read_text():
                return json.loads(text)["port"]

    try:
        yield f"http://127.0.0.1:{until(port, 'the server')}/lab/tree/your_network.ipynb?token={token}"
    finally:
        server.terminate()
        try:
            server.wait(60)
        except subprocess.TimeoutExpired:
            server.kill()


@pytest.mark.slow
def test_the_slider_redraws_the_map_and_the_form_solves(browser, lab, tmp_path):
    from selenium.webdriver import Keys

    def every(selector):
        return browser.find_elements("css selector", selector)

    def shows(text):
        return browser.execute_script("return document.body.textContent.includes(arguments[0])", text)

    def pixels():
        return browser.execute_script("""
            const image = document.querySelector("img.clsc-map"), canvas = document.createElement("canvas");
            if (!image || !image.complete || !image.naturalWidth) return null;
            canvas.getContext("2d").drawImage(image, 0, 0, 300, 150);
            return canvas.toDataURL();""")

    def bring(element):
        browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
        return element

    browser.get(lab)
    kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
    until(lambda: browser.execute_script(f"return {kernel}?.status") == "idle", "an idle kernel")
    browser.execute_script("jupyterapp.commands.execute('notebook:run-all-cells')")
    errors = '[data-mime-type="application/vnd.jupyter.stderr"] .ansi-red-fg'
    until(lambda: every("button.widget-button") or every(errors), "the last cell's form")
    assert not every(errors), every(".jp-Notebook")[0].text

    first = until(pixels, "the map")
    handle = bring(every(".widget-slider .noUi-handle")[0])
    bring(every("img.clsc-map")[0])
    browser.save_screenshot(tmp_path / "first.png")
    facts = every(".widget-html-content")[0].text
    handle.send_keys(Keys.ARROW_RIGHT)
    until(lambda: pixels() not in (None, first), "another map")
    until(lambda: every(".widget-html-content")[0].text != facts, "another summary")
    assert every(".widget-readout")[0].text == "1"
    browser.save_screenshot(tmp_path / "second.png")
    assert (tmp_path / "clsc-output/your_network/front/report.html").is_file()

    path, button = bring(every(".widget-text input")[0]), every("button.widget-button")[0]
    path.send_keys("nowhere.xlsx", Keys.TAB)
    button.click()
    until(lambda: "nowhere.xlsx" in every(".widget-output")[0].text, "the form's error")
    path.send_keys(Keys.BACKSPACE * 20, Keys.TAB)
    until(button.is_enabled, "the button")
    button.click()
    until(lambda: len(every("img.clsc-map")) == 2 and shows(os.path.join("form", "front", "report.html")), "its result")
    bring(every("img.clsc-map")[1])
    browser.save_screenshot(tmp_path / "form.png")
