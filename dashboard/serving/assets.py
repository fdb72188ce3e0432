"""The files that the page needs, by address.

An address is only ever looked up in this table, and never joined to a folder or resolved. So no request can
name another file, or make Windows contact a network share as Solara's own routes would.
"""

import gzip
import hashlib
import site
import sys
from functools import cache
from importlib import metadata
from pathlib import Path

from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response

from model.errors import InputError

DASHBOARD = Path(__file__).parents[1]
EXTENSIONS = {"anywidget": "anywidget", "jupyter-vue": "ipyvue", "jupyter-vuetify": "ipyvuetify"}
"""The notebook extensions that Solara needs to mount the view, and the distributions that install them."""

_BUNDLE = "@widgetti/solara-vuetify-app@10.1.1/dist"
# Not from mimetypes, which on Windows reads the registry, where .js is often plain text.
_TYPES = {
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".png": "image/png",
    ".woff2": "font/woff2",
}


def shared_folder(distribution: str, folder: str) -> Path:
    """Where ``distribution`` put ``share/folder``. Solara guesses, and is wrong under ``~/.local``."""
    wanted = f"share/{folder}/"
    places = [Path(prefix, wanted) for prefix in (sys.prefix, site.getuserbase())]
    try:
        installed = metadata.distribution(distribution)
        record = (installed.read_text("RECORD") or "").replace("\\", "/")
        if line := next((line for line in record.splitlines() if wanted in line), None):
            places.insert(0, Path(str(installed.locate_file(line.partition(wanted)[0] + wanted))).resolve())
    except metadata.PackageNotFoundError:
        pass
    return next((place for place in places if place.is_dir() and any(place.iterdir())), places[0])


@cache
def table() -> dict[str, Path]:
    """Raises InputError if a file is missing, since the page would be blank."""
    import ipywidgets
    import solara.server

    major = ipywidgets.__version__.partition(".")[0]
    cdn, solara_folder = shared_folder("solara-assets", "solara/cdn"), Path(solara.server.__file__).parent
    bundle = [f"main{major}.css", "fonts.css", f"solara-vuetify-app{major}.min.js"]
    bundle += [font.name for font in (cdn / _BUNDLE).glob("*.woff2")]
    scripts = ["requirejs@2.3.6/require.js", *(f"{_BUNDLE}/{name}" for name in bundle)]
    files = _present("solara-assets", "/_solara/cdn", cdn, scripts)
    for name, distribution in EXTENSIONS.items():
        folder = shared_folder(distribution, f"jupyter/nbextensions/{name}")
        scripts = ["extension.js", "index.js"] if name == "anywidget" else ["nodeps.js"]
        files |= _present(distribution, f"/jupyter/nbextensions/{name}", folder, scripts)
    for address, folder, pattern in (
        ("/static", solara_folder / "static", "*"),
        ("/static/assets", solara_folder / "assets", "*"),
        ("/static/assets", DASHBOARD / "static" / "icon", "*"),
        ("/files", DASHBOARD, "**/static/*"),
    ):
        found = [path for path in folder.glob(pattern) if path.suffix in _TYPES]
        files |= {f"{address}/{path.relative_to(folder).as_posix()}": path for path in found}
    return files


def _present(distribution: str, address: str, folder: Path, names: list[str]) -> dict[str, Path]:
    for name in names:
        if not (folder / name).is_file():
            raise InputError(
                f"The page needs {name} from the package {distribution}, and it is not in {folder}. "
                "Install adaptive-dw again, into a new environment whose folder has a short name."
            )
    return {f"{address}/{name}": folder / name for name in names}


@cache
def _compressed(path: Path) -> tuple[bytes, str]:
    """Kept, since a whole room asks for the same megabyte in the same minute."""
    data = path.read_bytes()
    return gzip.compress(data), f'W/"{hashlib.sha256(data).hexdigest()[:20]}"'


def serve_file(request: Request) -> Response:
    path = table().get("/" + request.path_params["path"])
    if path is None:
        return PlainTextResponse("There is nothing at this address.", 404)
    data, tag = _compressed(path)
    lifetime = "max-age=31536000, immutable" if "@" in request.path_params["path"] else "no-cache"
    headers = {"ETag": tag, "Cache-Control": lifetime, "Vary": "Accept-Encoding"}
    if request.headers.get("if-none-match") == tag:
        return Response(status_code=304, headers=headers)
    if "gzip" not in request.headers.get("accept-encoding", ""):
        return Response(gzip.decompress(data), headers=headers, media_type=_TYPES[path.suffix])
    return Response(data, headers=headers | {"Content-Encoding": "gzip"}, media_type=_TYPES[path.suffix])
