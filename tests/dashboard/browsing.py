"""Using the page as a person does."""

import re

from axe_playwright_python.sync_playwright import Axe

from tests.dashboard.harness import wait_for

PHONE = {"size": (390, 844), "has_touch": True, "is_mobile": True}


def part(page, name):
    return page.locator(f"[data-part={name}]:visible")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()


def enter(page, name, value):
    box = page.locator(f"input[name={name}]:not([type=range]):visible")
    box.fill(value)
    box.press("Enter")


def show(page, switch):
    """Flip a switch of the Show menu."""
    page.get_by_text("Show", exact=True).click()
    page.get_by_text(switch, exact=True).click()
    page.keyboard.press("Escape")


def picture(page, name="network"):
    return part(page, name).first.evaluate("canvas => canvas.toDataURL()")


def redrawn(page, before, name="network"):
    return wait_for(lambda: (now := picture(page, name)) != before and now, f"the {name} to be redrawn")


def time_shown(page):
    return int(re.sub(r"\D", "", part(page, "time").first.inner_text()) or 0)


def saved(page, button):
    with page.expect_download() as download:
        press(page, button)
    return download.value.path().read_bytes()


def violations(page):
    found = Axe().run(page).response["violations"]
    return [(each["id"], [node["html"][:120] for node in each["nodes"]]) for each in found]


def place_of(page, agent):
    """Where an agent is on the screen, found by sweeping the picture for its tooltip."""
    return part(page, "network").first.evaluate(_FIND, str(agent))


_FIND = """async (canvas, name) => {
    const frame = () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
    await frame();
    const { left, top, width, height } = canvas.getBoundingClientRect();
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const scale = canvas.width / width;
    const pixel = (x, y) => Math.round(y * scale) * canvas.width + Math.round(x * scale);
    const solid = (x, y) => data[4 * pixel(x, y) + 3] === 255;
    const seen = [];
    for (let y = 6; y < height - 6; y += 2) for (let x = 6; x < width - 6; x += 2) {
        if (![[0, 0], [4, 4], [4, -4], [-4, 4], [-4, -4]].every(([u, v]) => solid(x + u, y + v))) continue;
        if (seen.some(([u, v]) => Math.hypot(x - u, y - v) < 20)) continue;
        seen.push([x, y]);
        canvas.dispatchEvent(new PointerEvent("pointermove", { clientX: left + x, clientY: top + y }));
        await frame();
        const tooltip = canvas.nextElementSibling;
        if (!tooltip.hidden && tooltip.textContent.split(/[,\\n]/)[0] === name) return [left + x, top + y];
    }
}"""
