"""Every chapter in a real JupyterLab, on the stand-ins."""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from playwright.sync_api import expect

from bcilib.files import ROOT
from bcilib.publish.notebooks import chapters

IDLE = """() => {
  const panel = window.jupyterapp?.shell.currentWidget;
  return panel?.sessionContext?.session?.kernel?.status === "idle";
}"""
# Cells out of view are not drawn unless windowing is off.
ALL_CELLS = {"windowingMode": "none"}


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    home = tmp_path_factory.mktemp("lab")
    shutil.copytree(ROOT / "book", home / "book")
    settings = json.loads((ROOT / "book/.jupyterlab.json").read_text())
    if "BCILIB_LAB_ENV" in os.environ:  # there, postBuild must have installed them
        settings = {}
    for plugin, values in (
        settings | {"@jupyterlab/notebook-extension:tracker": ALL_CELLS}
    ).items():
        path = home / "settings" / f"{plugin.replace(':', '/')}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    scripts = Path(os.environ.get("BCILIB_LAB_ENV", sys.prefix)) / "bin"
    env = os.environ | {
        "PATH": f"{scripts}{os.pathsep}{os.environ['PATH']}",
        "BCILIB_DATA": "simulated",
        "JUPYTER_RUNTIME_DIR": str(home / "run"),
        "JUPYTERLAB_SETTINGS_DIR": str(home / "settings"),
        "JUPYTERLAB_WORKSPACES_DIR": str(home / "workspaces"),
    }
    command = [
        scripts / "jupyter",
        "lab",
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        "--LabApp.expose_app_in_browser=True",
        "--LabApp.extension_manager=readonly",
    ]
    with (home / "log").open("w") as log:
        server = subprocess.Popen(command, cwd=home, env=env, stdout=log, stderr=log)
    try:
        for _ in range(300):
            if "Control-C" in (home / "log").read_text():
                break
            time.sleep(0.2)
        yield json.loads(next((home / "run").glob("jpserver-*.json")).read_text())
    finally:
        server.terminate()
        server.wait(60)


@pytest.mark.parametrize("source", chapters(), ids=lambda p: p.stem)
def test_chapter_runs_and_its_sliders_are_live(lab, open_page, source):
    path = f"lab/workspaces/w{source.stem[:2]}/tree/book/{source.name}"
    url = f"{lab['url']}{path}?token={lab['token']}"
    page, _ = open_page(url, viewport={"width": 1300, "height": 900})
    page.wait_for_function(IDLE, timeout=120_000)
    page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
    text = source.read_text(encoding="utf-8")
    verdicts = page.locator(".jp-OutputArea-output", has_text=": Correct.")
    errors = page.locator("[data-mime-type='application/vnd.jupyter.stderr']")
    last = verdicts.nth(text.count("tags: [solution]") - 1)
    expect(last.or_(errors).first).to_be_attached(timeout=240_000)
    assert not errors.all_inner_texts()
    expect(page.locator(".noUi-handle")).to_have_count(
        text.count("Knob("), timeout=60_000
    )
    for box in page.locator(".bcilib-slider").all():
        for handle in box.locator(".noUi-handle").all():
            before = box.locator("img").get_attribute("src")
            handle.press(
                "ArrowRight"
                if float(handle.get_attribute("aria-valuenow")) == 0
                else "ArrowLeft"
            )
            expect(box.locator("img")).not_to_have_attribute(
                "src", before, timeout=60_000
            )
            expect(box.locator("img")).to_be_visible()
    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
