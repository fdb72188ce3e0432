"""Draw all of a sweep's figures, and the self-contained page that shows them."""

import base64
import html
import io
import multiprocessing
import os
import re
import signal
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from string import Template
from typing import Any, NamedTuple

from PIL import Image
from tqdm import tqdm

from experiments.figures.charts import Chart, charts_of
from experiments.figures.panels import draw_chart
from experiments.figures.style import figure_style, ignoring_missing_glyphs, save_figure
from experiments.figures.table import Table
from experiments.figures.views import Request
from experiments.planning.wording import count
from experiments.running.runner import check_workers
from experiments.storage.folder import writable
from experiments.storage.tables import replacing
from model.catalogue import catalogue

FIGURES, INDEX = "figures", "index.html"
_FIGURES_WORTH_A_PROCESS = 8
_KINDS = {False: "Means", True: "Adaptive − baseline"}


class Files(NamedTuple):
    """Where figures go, and in what form."""

    out: Path | None = None
    formats: Sequence[str] = ("png", "pdf")
    title: bool = True
    footnote: bool = True


def draw_gallery(
    folder: Path,
    networks: Sequence[str] | None = None,
    workers: int | None = None,
    request: Request | None = None,
    where: Mapping[str, Any] | None = None,
    files: Files = Files(),  # noqa: B008
    report: Callable[[str], None] | None = None,
) -> tuple[Path, int]:
    """Write the figures and their page, and return its path and their number.

    ``report`` hears each sentence that names what varies but is not shown.
    """
    workers, folder = check_workers(workers, None), folder.expanduser()
    table = Table(folder).where({"network": networks} if networks else {}).where(where or {})
    charts = charts_of(table, request)
    out = files.out.expanduser() if files.out else folder / FIGURES
    writable(out, "Name another folder with --out FOLDER.")
    stems = [out / name for name in _file_names(charts)]
    drawn = tqdm(
        _draw_all(charts, stems, files, workers), total=len(charts), unit="figure", leave=False, disable=None
    )
    cards = [
        _card(chart, stem.name, preview, files.formats)
        for preview, chart, stem in zip(drawn, charts, stems, strict=True)
    ]
    page = Template((Path(__file__).parent / "gallery.html").read_text(encoding="utf-8")).substitute(
        title=html.escape(folder.resolve().name),
        summary=_summary(table),
        symbols=html.escape(_symbols(table)),
        networks=_options([chart.network for chart in charts]),
        measures=_options([chart.labels.label(chart.view.measure) for chart in charts]),
        kinds=_options([_KINDS[chart.view.paired] for chart in charts]),
        cards="\n".join(cards),
    )
    with replacing(out / INDEX) as stream:
        stream.write(page)
    for sentence in dict.fromkeys(chart.unshown for chart in charts):
        if report and sentence:
            report(sentence.translate(_spelled()))
    return out / INDEX, len(charts)


def _summary(table: Table) -> str:
    runs = table.runs.drop_duplicates("run_id")
    text = f"{count(len(runs), 'run')} on {count(runs['network'].nunique(), 'network')}."
    if left_out := int((~runs["counted"]).sum()):
        text += f" {left_out:,} bailed out or stalled, and are left out of the means."
    return text


def _symbols(table: Table) -> str:
    columns = [table.labels.columns[name] for name in table.settings if table.runs[name].notna().any()]
    return "; ".join(
        f"{one.symbol}: {one.label.lower()}" for one in columns if one.symbol not in ("", one.name)
    )


def _spelled() -> dict[int, str]:
    """Greek letters as their flags spell them, which every console and file system can show."""
    letters = {one.symbol: one.alias for one in catalogue().parameters.values() if len(one.symbol) == 1}
    return str.maketrans(letters | {"₀": "0"})


def _file_names(charts: list[Chart]) -> Iterator[str]:
    """Names that every file system accepts, and tells apart even if it ignores case."""
    taken: set[str] = set()
    for chart in charts:
        view = chart.view
        parts = (  # the limit of a name's length is in bytes
            text.encode(errors="ignore")[:most].decode(errors="ignore")
            for text, most in (
                (chart.network, 60),
                (view.measure, 40),
                ("paired" * view.paired, 6),
                ("" if view.kind == "line" else view.kind, 11),
                ("" if view.as_in_paper else "-".join(view.roles.values()), 50),
                (chart.detail.translate(_spelled()), 70),
            )
        )
        name = stem = "_".join(re.sub(r"[^\w.]+", "-", part.lower()).strip("-.") for part in parts if part)
        while name in taken:
            name = f"{stem}_{len(taken)}" if name == stem else name + "_"
        taken.add(name)
        yield name


def _draw_all(charts: list[Chart], stems: list[Path], files: Files, workers: int) -> Iterator[str]:
    workers = min(workers, len(charts) // _FIGURES_WORTH_A_PROCESS, 32)
    draw = partial(_draw, files=files)
    if workers < 2:
        yield from map(draw, charts, stems)
        return
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _follow_parent) as pool:
        yield from pool.map(draw, charts, stems)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and never outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(0)

    threading.Thread(target=watch, daemon=True).start()


def _draw(chart: Chart, stem: Path, files: Files) -> str:
    """Save the figure, and return the attributes of an image element that holds a small copy."""
    with figure_style(), ignoring_missing_glyphs():
        figure = draw_chart(chart, files.title, files.footnote)
        png: Any = dict(zip(files.formats, save_figure(figure, stem, files.formats), strict=True)).get("png")
        if png is None:
            figure.savefig(png := io.BytesIO())
    with Image.open(png) as image:
        size = (image.width * 2 // 3, image.height * 2 // 3)
        small = image.convert("RGB").resize(size, Image.Resampling.HAMMING)
    content = io.BytesIO()
    small.save(content, "WEBP", quality=75, method=2)
    data = base64.b64encode(content.getvalue()).decode()
    return f'width="{size[0]}" height="{size[1]}" src="data:image/webp;base64,{data}"'


def _options(values: list[str]) -> str:
    return "".join(
        f'<option value="{text}">{text}</option>' for text in map(html.escape, dict.fromkeys(values))
    )


def _card(chart: Chart, name: str, image: str, formats: Sequence[str]) -> str:
    texts = chart.network, chart.labels.label(chart.view.measure), chart.title, chart.caption
    network, measure, title, caption = map(html.escape, texts)
    links = "".join(f'<a href="{name}.{suffix}">{suffix.upper()}</a>' for suffix in formats)
    return (
        f'<figure data-network="{network}" data-measure="{measure}" data-kind="{_KINDS[chart.view.paired]}">'
        f'<img loading="lazy" alt="{title}" {image}>'
        f"<figcaption><span>{title}. {caption}</span>{links}</figcaption></figure>"
    )
