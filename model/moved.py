"""Let a program, or a pickle, import a module under the name that it had in an earlier release."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

__all__ = ["MOVES", "keep_old_names"]

# An old name with one new home becomes that very module. One with a list of homes was split up, and offers
# the names of them all. A package that is gone has an empty list.
MOVES: dict[str, str | list[str]] = {
    # The model.
    "model.adjacency": "model.engine.adjacency",
    "model.clusters": "model.engine.clusters",
    "model.custom_rules": "model.user_code.rules",
    "model.edge_scheduler": "model.scheduling.by_edge",
    "model.functions": "model.user_code.functions",
    "model.jit": "model.engine.jit",
    "model.loop": "model.engine.loop",
    "model.mesa_base": "model.parts.mesa_base",
    "model.node_scheduler": "model.scheduling.by_node",
    "model.random_stream": "model.engine.random_stream",
    "model.scheduler": "model.scheduling.scheduler",
    "model.source_text": "model.user_code.source_text",
    "model.stopping": "model.engine.stopping",
    "model.urn": "model.scheduling.urn",
    # The readers of users' files.
    # The experiments.
    "experiments.backlog": "experiments.running.backlog",
    "experiments.cluster": "experiments.running.cluster",
    "experiments.commands": "experiments.cli.commands",
    "experiments.flags": "experiments.cli.flags",
    "experiments.folder": "experiments.storage.folder",
    "experiments.inputs": "experiments.planning.inputs",
    "experiments.paired": "experiments.storage.paired",
    "experiments.plan": "experiments.planning.plan",
    "experiments.pool": "experiments.running.pool",
    "experiments.progress": "experiments.running.progress",
    "experiments.replay": "experiments.running.replay",
    "experiments.runner": "experiments.running.runner",
    "experiments.seeds": "experiments.planning.seeds",
    "experiments.setting": "experiments.planning.setting",
    "experiments.store": "experiments.storage.store",
    "experiments.summary": "experiments.storage.summary",
    "experiments.sweep": "experiments.planning.sweep",
    "experiments.tables": "experiments.storage.tables",
    "experiments.tasks": "experiments.running.tasks",
    "experiments.worker": "experiments.running.worker",
    # The page.
    "dashboard.axes": "dashboard.plans.axes",
    "dashboard.budget": "dashboard.runs.budget",
    "dashboard.compiling": "dashboard.runs.compiling",
    "dashboard.controls": "dashboard.views.controls",
    "dashboard.downloads": "dashboard.views.downloads",
    "dashboard.edits": "dashboard.plans.edits",
    "dashboard.following": "dashboard.sessions.following",
    "dashboard.frames": "dashboard.views.frames",
    "dashboard.hosting": "dashboard.serving.hosting",
    "dashboard.limits": "dashboard.plans.limits",
    "dashboard.links": "dashboard.views.links",
    "dashboard.notebook": "dashboard.inputs.notebook",
    "dashboard.replanning": "dashboard.sessions.replanning",
    "dashboard.run": "dashboard.runs.run",
    "dashboard.session": "dashboard.sessions.session",
    "dashboard.settings": "dashboard.plans.settings",
    "dashboard.sketch": "dashboard.plans.sketch",
    "dashboard.sources": "dashboard.inputs.sources",
    "dashboard.stage": "dashboard.views.stage",
    "dashboard.sweep": "dashboard.runs.sweep",
    "dashboard.switches": "dashboard.plans.switches",
    "dashboard.undo": "dashboard.sessions.undo",
    "dashboard.uploads": "dashboard.inputs.uploads",
}


class _Forwarder(MetaPathFinder, Loader):
    def find_spec(self, fullname: str, path: Any, target: Any = None) -> ModuleSpec | None:
        return ModuleSpec(fullname, self, is_package=True) if fullname in MOVES else None

    def exec_module(self, module: ModuleType) -> None:
        homes = MOVES[module.__name__]
        if isinstance(homes, str):
            sys.modules[module.__name__] = import_module(homes)
            return
        for home in reversed(homes):
            names = vars(import_module(home)).items()
            vars(module).update({name: value for name, value in names if not name.startswith("__")})


def keep_old_names() -> None:
    """Make every name in ``MOVES`` importable. A package calls this if any of its modules has moved."""
    if not any(isinstance(finder, _Forwarder) for finder in sys.meta_path):
        # It comes first, or Python would load a second copy of each module in a package that has moved.
        sys.meta_path.insert(0, _Forwarder())
