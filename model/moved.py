"""Let a program, or a pickle, import a module under the name that it had in an earlier release."""

import pkgutil
import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

__all__ = ["MOVES", "keep_old_names"]

# An old name with one new home becomes that very module. One with a list of homes was split up, and offers
# the names of them all. There a renamed thing is "module.New as Old". A package that is gone has no homes.
MOVES: dict[str, str | list[str]] = {
    # The model.
    "model.adjacency": "model.state.adjacency",
    "model.clusters": "model.clustering.clusters",
    "model.custom_rules": "model.user_code.rules",
    "model.edge_scheduler": "model.scheduling.by_edge",
    "model.engine.adjacency": "model.state.adjacency",
    "model.engine.clusters": "model.clustering.clusters",
    "model.engine.code_cache": "model.compiling.code_cache",
    "model.engine.hints": ["model.compiling.hints", "model.compiling.hints.keep_small as keep_apart"],
    "model.engine.jit": "model.compiling.jit",
    "model.engine.judges": "model.clustering.bounds",
    "model.engine.plain": "model.stepping",
    "model.engine.random_stream": "model.state.random_stream",
    "model.engine.stopping": "model.clustering.stopping",
    "model.engine.tie_statistics": "model.clustering.tie_statistics",
    "model.engine.ties": "model.state.ties",
    "model.fast_lane": "model.engine.fast_lane",
    "model.functions": "model.user_code.functions",
    "model.jit": "model.compiling.jit",
    "model.loop": "model.engine.loop",
    "model.node_scheduler": "model.scheduling.by_node",
    "model.parts": [],
    "model.parts.configured": ["model.settings", "model.parameters"],
    "model.parts.fallback": "model.subclasses",
    "model.parts.grid": "model.grid",
    "model.parts.measured": "model.measures",
    "model.parts.mesa_base": "model.mesa_base",
    "model.parts.stateful": "model.run",
    "model.random_stream": "model.state.random_stream",
    "model.scheduler": ["model.scheduling.base", "model.scheduling.base.Pick as Meeting"],
    "model.scheduling.by_similarity": [
        "model.scheduling.by_hook",
        "model.scheduling.by_hook.HookScheduler as FeedScheduler",
    ],
    "model.scheduling.scheduler": ["model.scheduling.base", "model.scheduling.base.Pick as Meeting"],
    "model.source_text": "model.user_code.source_text",
    "model.stopping": "model.clustering.stopping",
    "model.urn": "model.scheduling.urn",
    "model.varied": [],
    "model.varied.engine": ["model.interaction", "model.stepping"],
    "model.varied.loop": "model.engine.loop",
    "model.varied.meetings": ["model.engine.meetings", "model.engine.services", "model.state.counters"],
    "model.varied.program": "model.engine.program",
    "model.varied.run_type": "model.compiling.methods",
    "model.varied.values": ["model.values", "model.state.tables"],
    "model.varied.views": ["model.engine.views", "model.engine.compiled_views"],
    # The readers of users' files.
    "model.networks.choices": "network_files.basics.choices",
    "model.networks.exported": "model.networks.loading",
    "model.networks.formats": ["network_files.graph_files"],
    "model.networks.formats.arrays": "network_files.formats.arrays",
    "model.networks.formats.column_names": "network_files.tables.column_names",
    "model.networks.formats.contents": "network_files.formats.contents",
    "model.networks.formats.detection": "network_files.formats.detection",
    "model.networks.formats.dot": "network_files.formats.dot",
    "model.networks.formats.edge_labels": "network_files.tables.edge_labels",
    "model.networks.formats.edge_lists": "network_files.tables.edge_lists",
    "model.networks.formats.gdf": "network_files.formats.gdf",
    "model.networks.formats.gml": "network_files.formats.gml",
    "model.networks.formats.labels": "network_files.basics.labels",
    "model.networks.formats.layout": "network_files.tables.layout",
    "model.networks.formats.list_forms": "network_files.tables.list_forms",
    "model.networks.formats.long_form": "network_files.tables.long_form",
    "model.networks.formats.matlab": "network_files.formats.matlab",
    "model.networks.formats.matrices": "network_files.basics.matrices",
    "model.networks.formats.matrix_market": "network_files.formats.matrix_market",
    "model.networks.formats.matrix_tables": "network_files.tables.matrix_tables",
    "model.networks.formats.neighbour_lists": "network_files.tables.neighbour_lists",
    "model.networks.formats.node_link": "network_files.formats.node_link",
    "model.networks.formats.node_names": "network_files.tables.node_names",
    "model.networks.formats.node_tables": "network_files.node_tables",
    "model.networks.formats.pajek": "network_files.formats.pajek",
    "model.networks.formats.profiles": "network_files.tables.profiles",
    "model.networks.formats.readings": "network_files.tables.readings",
    "model.networks.formats.rows": "network_files.tables.rows",
    "model.networks.formats.surveys": "network_files.tables.surveys",
    "model.networks.formats.tables": "network_files.tables.table",
    "model.networks.formats.text": "network_files.basics.text",
    "model.networks.formats.ties": "network_files.tables.ties",
    "model.networks.formats.ucinet": "network_files.formats.ucinet",
    "model.networks.formats.unpacking": "network_files.basics.unpacking",
    "model.networks.formats.weighing": "network_files.tables.weighing",
    "model.networks.formats.workbooks": "network_files.tables.workbooks",
    "model.networks.formats.xml_graphs": "network_files.formats.xml_graphs",
    "model.networks.limits": "network_files.basics.limits",
    "model.networks.node_values": "network_files.node_values",
    "model.networks.objects": "network_files.objects",
    "model.networks.opinion_files": "network_files.opinion_files",
    "model.networks.options": "network_files.basics.options",
    "model.networks.scales": "network_files.basics.scales",
    "model.networks.simplify": "network_files.basics.simplify",
    "model.networks.state_version": "network_files.basics.state_version",
    # The experiments.
    "experiments.backlog": "experiments.running.backlog",
    "experiments.claims.claim": "experiments.claims.method.claim",
    "experiments.claims.estimates": "experiments.claims.method.estimates",
    "experiments.claims.findings": "experiments.claims.method.findings",
    "experiments.claims.report": "experiments.claims.method.report",
    "experiments.claims.rule": "experiments.claims.method.rule",
    "experiments.claims.runs": "experiments.claims.method.runs",
    "experiments.cluster": "experiments.running.cluster",
    "experiments.commands": "experiments.cli.commands",
    "experiments.flags": "experiments.cli.flags",
    "experiments.folder": "experiments.storage.folder",
    "experiments.inputs": "experiments.planning.inputs",
    "experiments.paired": "experiments.storage.paired",
    "experiments.plan": "experiments.planning.plan",
    "experiments.pool": "experiments.running.pool",
    "experiments.progress": "experiments.running.progress",
    "experiments.replay": "experiments.cli.replay",
    "experiments.runner": "experiments.running.runner",
    "experiments.running.replay": "experiments.cli.replay",
    "experiments.seeds": "experiments.planning.seeds",
    "experiments.setting": "experiments.planning.setting",
    "experiments.storage.recall": ["experiments.storage.reloading", "experiments.storage.resuming"],
    "experiments.store": "experiments.storage.store",
    "experiments.summary": "experiments.storage.summary",
    "experiments.sweep": "experiments.planning.sweep",
    "experiments.tables": "experiments.storage.tables",
    "experiments.tasks": "experiments.running.tasks",
    "experiments.worker": "experiments.running.worker",
    # The page.
    "dashboard.axes": "dashboard.plans.axes",
    "dashboard.budget": "dashboard.runs.budget",
    "dashboard.compiling": [],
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
            if " as " in home:
                path, old_name = home.split(" as ")
                setattr(module, old_name, pkgutil.resolve_name(path))
                continue
            names = vars(import_module(home)).items()
            vars(module).update({name: value for name, value in names if not name.startswith("__")})


def keep_old_names() -> None:
    """Make every name in ``MOVES`` importable. A package calls this if any of its modules has moved."""
    if not any(isinstance(finder, _Forwarder) for finder in sys.meta_path):
        # It comes first, or Python would load a second copy of each module in a package that has moved.
        sys.meta_path.insert(0, _Forwarder())
