"""The upload dialog in a real Chromium."""

import csv
import io
import re

import networkx as nx
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.dashboard.browsing import part, press, saved
from tests.dashboard.test_uploads import SURVEY

pytestmark = pytest.mark.browser

MARKUP = "<img src=x onerror=alert(1)>"


def upload(page, field, data, name="t.csv"):
    page.set_input_files(f"[data-part={field}]", {"name": name, "mimeType": "text/csv", "buffer": data})


def test_upload_by_browsing_and_dropping_then_save_everything(tab):
    page = tab()
    page.get_by_label("Network", exact=True).select_option(label="Upload your own…")
    edges = f"Source,Target\n{MARKUP},Bo\nBo,=1+1\nBo,Bo\nDi,Ed\n"
    file = {"name": f"{MARKUP}.csv", "mimeType": "text/csv", "buffer": edges.encode("utf-16")}
    page.set_input_files("[data-part=networkFile]", file)
    expect(part(page, "networkReading")).to_contain_text(
        re.compile(f"{re.escape(MARKUP)}.csv reads as a list of ties: 5 agents and 3 ties.*itself")
    )
    page.get_by_label("Keep only the largest component").check()
    expect(part(page, "networkReading")).to_contain_text("3 agents and 2 ties")
    opinions = f"{MARKUP},0.1\nBo,0.2\n=1+1,0.9\n".encode()
    page.set_input_files(
        "[data-part=opinionFile]", {"name": "o.csv", "mimeType": "text/csv", "buffer": opinions}
    )
    expect(part(page, "opinionReading")).to_contain_text("come from o.csv")
    press(page, "Use this network")

    drop = """(text) => {
        const data = new DataTransfer();
        data.items.add(new File([text], "d.gml"));
        return data;
    }"""
    page.dispatch_event(
        ".dw-stage", "drop", {"dataTransfer": page.evaluate_handle(drop, "graph [ node [ id 1")}
    )
    expect(page.locator(".dw-result.dw-error:visible")).to_contain_text("d.gml")
    press(page, "Close")
    part(page, "network").press("n")
    expect(part(page, "tooltip")).to_contain_text(f"{MARKUP} Opinion 0.100 In a cluster")
    assert page.locator(".dw img").count() == 0

    press(page, "To the end")
    expect(part(page, "caption")).to_contain_text("Fragmentation: 2 camps of 2 and 1 agents")
    press(page, "Share and save")
    expect(part(page, "link")).to_have_value(page.url)
    assert b"initial_opinions='o.csv'" in saved(page, "Save as a script")
    assert list(csv.DictReader(io.StringIO(saved(page, "History CSV").decode())))[-1]["status"] == "converged"
    assert b"'=1+1" in saved(page, "Network CSV")
    assert nx.read_graphml(io.BytesIO(saved(page, "GraphML"))).nodes["=1+1"]["opinion"] == 0.9
    image = Image.open(io.BytesIO(saved(page, "Picture")))
    assert image.width > 2000
    assert len(image.getcolors(10**6)) > 100
    press(page, "Close")
    page.dispatch_event(".dw-stage", "drop", {"dataTransfer": page.evaluate_handle(drop, "1 2\n2 3\n3 4\n")})
    press(page, "Use this network")
    expect(part(page, "size")).to_have_text("4 agents, 3 ties")


def test_an_uploads_columns_and_scale_are_chosen_by_clicking(tab):
    page = tab()
    page.get_by_label("Network", exact=True).select_option(label="Upload your own…")

    upload(page, "networkFile", b"source,target,mentor\nAda,Bo,Cy\nBo,Cy,Ada\nCy,Di,Ada\nDi,Ada,Bo\n")
    reading = part(page, "networkReading")
    expect(reading).to_contain_text("Kept 'mentor'")
    expect(reading.locator("th.dw-chosen")).to_have_text(["fromsource", "totarget"])
    reading.get_by_role("button", name="kept mentor").click()
    press(page, "To")
    expect(reading).to_contain_text("Kept 'target'")
    upload(page, "nodeFile", b"id,view\nAda,1\nBo,2\nCy,5\nDi,4\nEd,3\n")
    expect(reading).to_contain_text("5 agents and 3 ties")
    part(page, "attribute").select_option("view")
    part(page, "opinionReading").get_by_role("button").first.click()
    expect(part(page, "opinionReading")).to_contain_text("come from “view”")
    expect(page.locator("[name=opinion_scale]")).to_have_value("1:5")


def test_a_survey_with_a_gap_is_used_only_when_agreed_and_keeps_its_opinions(tab):
    page = tab("?network=karate")
    network, opinions = (page.get_by_label(name, exact=True) for name in ("Network", "Starting opinions"))
    network.select_option(label="Upload your own…")
    upload(page, "networkFile", SURVEY, "class.csv")
    part(page, "attribute").select_option("Answer")
    press(page, "Use a scale from 1 to 5")
    reading = part(page, "opinionReading")
    expect(reading).to_contain_text("'Answer' has no opinion for 'Emma'")
    expect(part(page, "use")).to_be_disabled()
    press(page, "Use the network without them")
    expect(part(page, "steps")).to_contain_text("Set c to 0.26")
    page.get_by_label("Keep directions").check()
    upload(page, "networkFile", SURVEY, "class.csv")
    expect(reading).to_contain_text("The opinions come from “Answer”, with a scale from 1 to 5.")
    expect(part(page, "size")).to_have_text("34 agents, 78 ties")
    press(page, "Use this network")
    expect(part(page, "size")).to_contain_text("5 agents")
    expect(page).to_have_url(re.compile("c=0.26"))

    network.select_option(label="Upload your own…")
    upload(
        page, "networkFile", b"Dear class,\n\nThe trip is on Monday.\nPack a lunch and a coat.\n", "note.txt"
    )
    expect(part(page, "networkReading")).to_contain_text("sentences")
    press(page, "Close")
    network.select_option("florentine")
    expect(opinions).to_have_value("uniform")
    network.select_option("upload")
    expect(opinions.locator(":checked")).to_have_text("“Answer”")
    for size in ("15 agents", "5 agents", "34 agents"):
        part(page, "undo").click()
        expect(part(page, "size")).to_have_text(re.compile(f"^{size}"))
