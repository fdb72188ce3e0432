"""Draw all of a sweep's figures, and the self-contained page that shows them."""

import base64
import html
import io
import multiprocessing
import os
import re
import signal
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from string import Template

from PIL import Image
from tqdm import tqdm

from experiments.api import load_results
from experiments.figures.charts import Chart, charts_of
from experiments.figures.panels import caption_of, draw_chart, title_of
from experiments.figures.style import MEASURE_LABELS, figure_style, save_figure
from experiments.running.progress import count
from experiments.running.runner import check_workers
from experiments.storage.tables import replacing
from model.errors import InputError
from model.networks import parse_network_name

FIGURES, INDEX = "figures", "index.html"
_FIGURES_WORTH_A_PROCESS = 8
_KINDS = {False: "Means", True: "Adaptive − baseline"}
_SPELLED = str.maketrans({"γ": "gamma", "η": "eta", "₀": "0"})


def draw_gallery(
    folder: Path, networks: Sequence[str] | None = None, workers: int | None = None
) -> tuple[Path, int]:
    """Write ``figures/`` in a sweep's folder. Return the page's path and the number of figures."""
    workers = check_workers(workers, None)
    results = load_results(folder)
    if results.empty:
        raise InputError(f"{folder} has no finished runs to plot. Run the sweep first.")
    if networks:
        results = results[results["network"].isin(_labels(networks, sorted(set(results["network"]))))]
    charts = sorted(charts_of(results), key=lambda chart: _natural(chart.network))
    stems = [folder / FIGURES / name for name in _file_names(charts)]
    drawn = tqdm(
        _draw_all(charts, stems, workers), total=len(charts), unit="figure", leave=False, disable=None
    )
    cards = [
        _card(chart, stem.name, preview) for preview, chart, stem in zip(drawn, charts, stems, strict=True)
    ]
    unconverged = int((results["status"] != "converged").sum())
    summary = f"{count(len(results), 'run')} on {count(results['network'].nunique(), 'network')}."
    if unconverged:
        summary += f" {unconverged:,} bailed out or stalled, and are left out of the means."
    page = Template((Path(__file__).parent / "gallery.html").read_text(encoding="utf-8")).substitute(
        title=html.escape(folder.resolve().name),
        summary=summary,
        networks=_options([chart.network for chart in charts]),
        measures=_options([MEASURE_LABELS[chart.measure] for chart in charts]),
        kinds=_options([_KINDS[chart.paired] for chart in charts]),
        cards="\n".join(cards),
    )
    with replacing(folder / FIGURES / INDEX) as stream:
        stream.write(page)
    return folder / FIGURES / INDEX, len(charts)


def _labels(asked: Sequence[str], present: list[str]) -> list[str]:
    labels = [name.canonical if (name := parse_network_name(text)) else text for text in asked]
    for label in labels:
        if label not in present:
            raise InputError(f"The sweep has no runs on {label!r}. Its networks are {', '.join(present)}.")
    return labels


def _natural(label: str) -> list:
    """Sort ``complete:200`` before ``complete:1000``."""
    return [float(part) if at % 2 else part for at, part in enumerate(re.split(r"(\d+(?:\.\d+)?)", label))]


def _file_names(charts: list[Chart]) -> Iterator[str]:
    """Names that every file system accepts, and tells apart even if it ignores case."""
    taken: set[str] = set()
    for chart in charts:
        parts = (
            chart.network.encode(errors="ignore")[:60].decode(errors="ignore"),  # the limit is in bytes
            chart.measure,
            "paired" * chart.paired,
            chart.detail.translate(_SPELLED)[:100],
        )
        name = stem = "_".join(re.sub(r"[^\w.]+", "-", part.lower()).strip("-.") for part in parts if part)
        while name in taken:
            name = f"{stem}_{len(taken)}" if name == stem else name + "_"
        taken.add(name)
        yield name


def _draw_all(charts: list[Chart], stems: list[Path], workers: int) -> Iterator[str]:
    workers = min(workers, len(charts) // _FIGURES_WORTH_A_PROCESS, 32)
    if workers < 2:
        yield from map(_draw, charts, stems)
        return
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _follow_parent) as pool:
        yield from pool.map(_draw, charts, stems)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and never outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(0)

    threading.Thread(target=watch, daemon=True).start()


def _draw(chart: Chart, stem: Path) -> str:
    """Save the figure, and return the attributes of an image element that holds a small copy."""
    with figure_style():
        png, _ = save_figure(draw_chart(chart), stem)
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


def _card(chart: Chart, name: str, image: str) -> str:
    network, heading = (
        html.escape(chart.network),
        html.escape(f"{title_of(chart)}; {chart.detail}".rstrip("; ")),
    )
    return (
        f'<figure data-network="{network}" data-measure="{MEASURE_LABELS[chart.measure]}" '
        f'data-kind="{_KINDS[chart.paired]}">'
        f'<img loading="lazy" alt="{heading}. {caption_of(chart)}" {image}>'
        f'<figcaption><span>{heading}</span><a href="{name}.png">PNG</a><a href="{name}.pdf">PDF</a>'
        "</figcaption></figure>"
    )
