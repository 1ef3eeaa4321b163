"""The built website, in Chromium. New pages are found by themselves."""

from urllib.parse import unquote, urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from bcilib.files import ROOT
from bcilib.publish.notebooks import chapters

every_page = pytest.mark.parametrize(
    "source", sorted((ROOT / "book").glob("*.md")), ids=lambda p: p.stem
)
every_chapter = pytest.mark.parametrize("source", chapters(), ids=lambda p: p.stem)
AXE = {"resultTypes": ["violations"], "preload": False}
PHONE = dict(viewport={"width": 390, "height": 800}, has_touch=True)


def soup(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


@every_page
def test_page_is_light_described_and_honest_about_its_data(site, data, source):
    path = site / "book" / f"{source.stem}.html"
    article, text = soup(path).article, source.read_text(encoding="utf-8")
    assert path.stat().st_size < 5e6
    assert all(len(image["alt"]) > 20 for image in article.select("img"))
    uses_recordings = 'recording("' in text or "example_file(" in text
    assert bool(article.select(".bcilib-notice")) == (
        uses_recordings and data == "simulated"
    )
    assert "BEGIN SOLUTION" not in article.text and "{eval}" not in article.text
    for output in article.select(".output.text_plain"):
        assert not any(
            sign in output.text for sign in ("np.", "nan", str(ROOT), " at 0x")
        )


def test_no_internal_link_is_dead(site):
    pages = {path: soup(path) for path in site.glob("book/*.html")}
    anchors = {
        path: {tag["id"] for tag in page.select("[id]")} for path, page in pages.items()
    }
    for path, page in pages.items():
        for link in page.select("a[href]"):
            url = urlsplit(link["href"])
            if not url.scheme:
                target = (
                    (path.parent / unquote(url.path)).resolve() if url.path else path
                )
                assert target.exists(), (path.name, link["href"])
                assert not url.fragment or url.fragment in anchors[target], (
                    path.name,
                    url,
                )


@every_chapter
def test_every_slider_changes_its_picture(site_url, open_page, source):
    page, complaints = open_page(f"{site_url}/book/{source.stem}.html")
    assert (
        page.locator("input[type=range]").count()
        == source.read_text("utf-8").count("Knob(")
        >= 2
    )
    for box in page.locator(".bcilib-slider").all():
        for control in box.locator("input").all():
            start, pictures = control.input_value(), set()
            steps = int(control.get_attribute("max")) + 1
            control.press("Home")
            for _ in range(steps):
                assert (
                    box.locator("img").evaluate(
                        "i => i.decode().then(() => i.naturalWidth)"
                    )
                    > 500
                )
                pictures.add(box.locator("img").get_attribute("src"))
                control.press("ArrowRight")
            assert len(pictures) == steps
            control.fill(start)
    assert source.stem in page.url and not complaints
    page.locator("a[href$='.ipynb']").first.wait_for(state="attached")


@every_page
def test_math_renders_and_the_page_is_accessible(site_url, open_page, source):
    page, complaints = open_page(f"{site_url}/book/{source.stem}.html")
    expect(page.locator(".math mjx-container")).to_have_count(
        page.locator(".math").count(), timeout=30_000
    )
    assert not page.locator("mjx-merror").count()
    for theme in ("light", "dark"):
        page.evaluate("theme => document.documentElement.dataset.theme = theme", theme)
        page.add_style_tag(content="* {transition: none !important}")
        found = Axe().run(page, "article.bd-article", AXE).response["violations"]
        serious = [
            (v["id"], v["nodes"][0]["html"][:120])
            for v in found
            if v["impact"] in ("serious", "critical")
        ]
        assert not serious, theme
    assert not complaints


@every_page
def test_phone_has_a_menu_and_no_sideways_scroll(site_url, open_page, source):
    page, complaints = open_page(f"{site_url}/book/{source.stem}.html", **PHONE)
    page.wait_for_load_state("networkidle")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    link = page.get_by_role("link", name="Final project", exact=True).first
    page.locator(".primary-toggle:visible").tap()
    link.tap()
    page.wait_for_load_state()
    expect(page.locator("article h1")).to_contain_text("Final project")
    assert not complaints


def test_a_slider_answers_to_touch_and_shows_its_start_without_javascript(
    site_url, open_page
):
    url = f"{site_url}/book/{chapters()[0].stem}.html"
    page, _ = open_page(url, java_script_enabled=False)
    start = page.locator(".bcilib-slider img").first
    expect(start).to_be_visible()
    page, _ = open_page(url, **PHONE)
    image = page.locator(".bcilib-slider img").first
    assert image.get_attribute("src") == start.get_attribute("src")
    page.locator("input[type=range]").first.tap(position={"x": 4, "y": 16})
    assert image.get_attribute("src") != start.get_attribute("src")
