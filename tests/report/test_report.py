"""The report in Chromium, as an engineer uses it. scripts/check_report.sh runs this."""

import base64
import csv
import io
import json
import os
import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path
from xml.etree import ElementTree

import pypdfium2
import pytest
from PIL import Image
from playwright.sync_api import Page, expect, sync_playwright

ROOT = Path(__file__).parents[2]
PICTURE = "document.getElementById('picture').toDataURL()"


def tailwater(*arguments):
    subprocess.run([os.environ["TAILWATER"], *arguments], check=True)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gate")
    changes = ["domain.cells=(60,24)", "time.end=2", "output.average=(1,2)"]
    tailwater(
        ROOT / "cases/steady_gate.ron", "-q", "--out", folder, *(f"--set={change}" for change in changes)
    )
    return folder


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=os.environ.get("CHROMIUM") or shutil.which("chromium"))


@pytest.fixture
def show(browser):
    """Opens the report in a folder, on a dark screen, and fails on any error of its scripts."""
    page, errors = browser.new_page(color_scheme="dark"), []
    page.on("pageerror", lambda error: errors.append(error))

    def opened(folder):
        page.goto((folder / "report.html").as_uri())
        expect(page.locator("#clock")).to_contain_text("t = ")
        return page

    yield opened
    page.close()
    assert errors == []


def saved(page, card, button):
    with page.expect_download() as download:
        page.locator(".card", has=page.locator("h3", has_text=card)).get_by_role(
            "button", name=button
        ).click()
    return Path(download.value.path()).read_text(encoding="utf-8-sig")


def test_the_table_of_results_agrees_with_the_files(show, run):
    page, summary = show(run), json.loads((run / "summary.json").read_text())
    rows = {row["Probe"]: row for row in csv.DictReader(saved(page, "Results", "Save CSV").splitlines())}
    with (run / "probes.csv").open() as file:
        loads = [float(row["load_x"]) for row in csv.DictReader(file) if float(row["time"]) >= 1]
    assert float(rows["load_x"]["Peak"]) == max(loads)
    assert float(rows["discharge"]["Mean"]) == summary["probe_averages"]["probes"][0]["mean"]
    assert (rows["discharge"]["Unit"], rows["discharge"]["Place"]) == ("m²/s", "discharge at x = -0.5 m")
    expect(page.locator("header")).to_contain_text(summary["version"])
    expect(page.locator(".probe")).to_have_text(["discharge", "upstream", "jet", "load"])


def test_a_chart_is_saved_with_its_labels_and_its_points(show, run):
    page = show(run)
    picture = ElementTree.fromstring(saved(page, "Surface and energy line", "Save SVG"))
    assert {"Surface and energy line, m", "x, m", "bed", "energy line"} <= set(picture.itertext())
    rows = csv.reader(saved(page, "Surface and energy line", "Save CSV").splitlines())
    with (run / "profile.csv").open() as file:
        surface = [float(row["surface"]) for row in csv.DictReader(file)]
    assert [float(value) for name, _, value in rows if name == "surface"] == surface


def test_each_view_changes_the_picture(show, run):
    page = show(run)
    pictures = [page.evaluate(PICTURE)]
    for view in ["Arrows", "Streamlines", "Mean"]:
        button = page.get_by_role("button", name=view, exact=True)
        button.click()
        expect(button).to_have_attribute("aria-pressed", "true")
        pictures.append(page.evaluate(PICTURE))
    assert len(set(pictures)) == 4
    expect(page.locator("#clock")).to_have_text("Mean, t = 1 to 2 s")
    # Upstream the water runs to the right, and before the gate it dives.
    velocity = "async (at) => velocityField(byId('picture'), await unpack(mean), run)(...at.map((share, axis) => share * run.pictureSize[axis]))"  # noqa: E501
    (u, v), (_, down) = (page.evaluate(velocity, at) for at in [[0.2, 0.7], [0.65, 0.7]])
    assert u > 5 * abs(v) and down > u / 2


def test_it_prints_whole(show, run):
    page = show(run)
    sheets = pypdfium2.PdfDocument(page.pdf(format="A4"))
    text = "".join("".join(sheet.get_textpage().get_text_range().split()) for sheet in sheets)
    assert all("".join(line.split()) in text for line in (run / "case.ron").read_text().splitlines())
    # The last label of the step chart's time axis, and then its own.
    assert "1.82t,s" in text.split("Thestepanditslimits")[1].split("Whichlimit")[0]
    # Without the picture, only the colour bar has the many blues and greens of the scale.
    page.evaluate("byId('picture').style.visibility = 'hidden'")
    image = pypdfium2.PdfDocument(page.pdf(format="A4"))[0].render(scale=2).to_pil().convert("RGB")
    colours = {colour for _, colour in image.getcolors(1 << 24)}
    assert sum(green > red + 40 and green > 150 for red, green, _ in colours if red < 80) > 40


def test_a_run_of_the_first_release_shows_what_it_has(show, tmp_path):
    folder = shutil.copytree(ROOT / "tests/fixtures/runs/v1/tilted_gate", tmp_path / "old")
    tailwater("report", folder)
    page = show(folder)
    expect(page.locator("#results")).to_contain_text("not recorded")
    expect(page.locator("#views")).to_be_hidden()


def test_stretched_cells_are_drawn_where_they_lie(show: Callable[[Path], Page], tmp_path: Path) -> None:
    case = tmp_path / "column.ron"
    case.write_text(
        """(domain: (x: (0, 1), y: (0, 0.5), cells: (20, 10), geometry: Axisymmetric,
                     refine: [(x: (0, 0.1), y: (0, 0.1), size: 0.005)]),
            liquid: [(shape: Box(x: (0, 0.4), y: (0, 0.3)))], time: (end: 0.001), output: (every: 1))"""
    )
    tailwater(case, "-q", "--out", tmp_path / "run")
    page = show(tmp_path / "run")
    url = page.evaluate(PICTURE)
    picture = Image.open(io.BytesIO(base64.b64decode(url.split(",")[1]))).convert("RGB")

    def is_dry(x: float, y: float) -> bool:
        pixel = (int(x * picture.width), int((1 - y / 0.5) * picture.height))
        return picture.getpixel(pixel) == picture.getpixel((picture.width - 1, 0))

    assert not is_dry(0.395, 0.1) and is_dry(0.405, 0.1)
    assert not is_dry(0.2, 0.295) and is_dry(0.2, 0.305)
    expect(page.locator("body")).to_contain_text("In all, round the axis.")


def test_a_turbulent_run_shows_its_eddy_viscosity_and_its_limit(
    show: Callable[[Path], Page], run: Path, tmp_path: Path
) -> None:
    page = show(run)
    expect(page.get_by_role("button", name="Eddy viscosity")).to_have_count(0)
    page.get_by_role("button", name="Limiter").click()
    expect(page.locator("#key span:not(.swatch)").last).to_have_text("volume fraction")

    tailwater(ROOT / "cases/hydraulic_jump.ron", "-q", "--out", tmp_path, "--set=time.end=0.3")
    page = show(tmp_path)
    speed = page.evaluate(PICTURE)
    page.get_by_role("button", name="Eddy viscosity").click()
    expect(page.locator("#key")).to_contain_text("m²/s")
    codes = page.evaluate("async () => [...new Set((await unpack(frames.at(-1))).layers[4])]")
    assert len(codes) > 100 and page.evaluate(PICTURE) != speed
    page.get_by_role("button", name="Limiter").click()
    expect(page.locator("#key")).to_contain_text("turbulence")


def test_a_moving_solid_and_trapped_air_are_drawn_and_budgeted(
    show: Callable[[Path], Page], run: Path, tmp_path: Path
) -> None:
    expect(show(run).locator("#health")).not_to_contain_text("Trapped air")
    case = tmp_path / "lid.ron"
    case.write_text(
        """(domain: (x: (0, 1), y: (0, 1), cells: (20, 20)), air: (), boundaries: (top: FreeSlip),
            solids: [(shape: Box(x: (0.4, 0.6), y: (0.4, 0.6)), motion: Prescribed(y: "-0.2*t*t"))],
            liquid: [(shape: Below(0.5))], sources: [(shape: Below(0.1), discharge: 0.02)],
            time: (end: 1))"""
    )
    tailwater(case, "-q", "--out", tmp_path / "run")
    page = show(tmp_path / "run")
    expect(page.locator("#health")).to_contain_text("Trapped air")
    expect(page.locator("#health")).to_contain_text("Moving solids")

    def colours(field: str, frame: int, y: float) -> set[object]:
        page.get_by_role("button", name=field, exact=True).click()
        page.locator("#slider").fill(str(frame))
        expect(page.locator("#clock")).to_have_text(f"t = {frame // 50} s")
        picture = Image.open(io.BytesIO(base64.b64decode(page.evaluate(PICTURE).split(",")[1])))
        return {picture.getpixel((picture.width // 2 + k, int((1 - y) * picture.height))) for k in range(8)}

    assert colours("Speed", 0, 0.55) == colours("Speed", 50, 0.3) != colours("Speed", 0, 0.3)
    assert colours("Speed", 50, 0.8) < colours("Pressure", 50, 0.8)
    page.get_by_role("button", name="Limiter").click()
    expect(page.locator("#key")).to_contain_text("gas spring")


def test_levels_and_places_on_a_survey_datum_keep_their_decimals(
    show: Callable[[Path], Page], tmp_path: Path
) -> None:
    case = tmp_path / "pool.ron"
    case.write_text(
        """(domain: (x: (5000, 5002), y: (312, 313), cells: (20, 10)), liquid: [(shape: Below(312.46))],
            solids: [(shape: Box(x: (5001.53, 5003), y: (311, 314)))],
            probes: [Surface(name: "pool", x: 5000.5)],
            time: (end: 0.01), output: (every: 1, average: (0, 0.01)))"""
    )
    tailwater(case, "-q", "--out", tmp_path / "run")
    page = show(tmp_path / "run")
    expect(page.locator("#results td", has_text="312.46")).to_have_count(3)
    expect(page.locator("#probes")).to_contain_text("mean 312.46,")
    expect(page.locator("#probes .legend")).to_contain_text("312.46")
    expect(page.locator("#walls")).to_contain_text("(5001.53, 312.05)")
