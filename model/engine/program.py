"""The code of one kind of run: the hooks that are on, joined into the class of their ``self``.

That ``self`` is a *context*: a named tuple of every parameter and the run's ``state``, whose methods run both
in Python and compiled. Only what a run needs is compiled in, so a variation that is off costs nothing.
"""

import hashlib
from collections import namedtuple
from collections.abc import Callable, Mapping
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types

from agents.declarations import HOOKS
from model.catalogue import Catalogue
from model.clustering.surveys import Surveys
from model.compiling.jit import Entry
from model.compiling.methods import give_own_type, offer_methods
from model.engine.compiled_views import ViewType, compiled_view, compiled_views
from model.engine.hooks import (
    KINDS_OF_NUMBER,
    Hook,
    as_compiled_method,
    attributes_of,
    chains,
    compiled,
    helpers_of,
    hooks_of,
    is_constant,
)
from model.engine.meetings import (
    BOUNDS,
    End,
    Meeting,
    State,
    bound_at,
    gap_by_distance,
    gap_of_opinions,
    reach_in_a_crowd,
)
from model.engine.services import services_with
from model.engine.verdicts import meeting_opener
from model.engine.views import earlier_layout, layouts_of, view_class
from model.errors import InputError
from model.scheduling.base import Scheduler
from model.state.tables import columns_of
from model.state.ties import node_at
from model.user_code.complaints import warn_of_python, why_not_compiled
from model.user_code.scanning import like_compiled

__all__ = ["Features", "Program", "program_with"]

_NUMBERS = {"number": float, "share": float, "count": int, "flag": bool}
_QUESTIONS = ("distance", "bound", "at_rest")
_LOOKING_AROUND = ("agent_at", "neighbours_of", "ties_of", "weight_of")


class Features(NamedTuple):
    """All that decides a program. Numbers never do."""

    catalogue: Catalogue
    acting: tuple[int, ...]  # the places in the catalogue of the variations whose hooks act
    scheduler: type[Scheduler]
    all_alike: bool  # no agent or tie has values of its own
    traits_differ: bool  # some agent may be a zealot, or have a c or a μ of its own
    one_way: bool  # some end of a tie does not listen
    is_soft: bool = False
    gathering: str = ""  # "group" or "round", if more than two meet


@lru_cache(maxsize=128)
def program_with(features: Features) -> "Program":
    return Program(features)


class Program:
    def __init__(self, features: Features) -> None:
        self.features, catalogue = features, features.catalogue
        self.hooks = [hook for place in features.acting for hook in hooks_of(catalogue, place)]
        self.columns = columns_of(catalogue.values)
        self._layouts = layouts_of(self.columns, features.all_alike, features.scheduler.lists_ties)
        self._all_layouts = (*self._layouts, *map(earlier_layout, self._layouts))
        self._parameters = {
            name: one for name, one in catalogue.parameters.items() if one.kind in KINDS_OF_NUMBER
        }
        self._constants = {name: part for name, part in attributes_of(catalogue).items() if is_constant(part)}
        self._compiles: bool | None = None
        self.complaint = ""
        """Why a hook cannot be compiled, if that has been tried."""
        self._awaits_context = any(map(_must_be_compiled, self.hooks))

        scheduler = features.scheduler
        self.cacheable = scheduler.is_ours() and not any(code.unknown for code in catalogue.user_code)
        # Compiled code finds parameters and values by position, so their order is part of its name.
        identity = (
            [code.fingerprint for code in catalogue.user_code],
            [*self._parameters, *self._constants, *self.columns, *map(str, self.hooks)],
            (scheduler.name, *features[3:], self.cacheable or id(self)),
        )
        self.name = hashlib.sha256(repr(identity).encode()).hexdigest()[:12]
        self._context_class = self._make_context_class()

    # What the hooks that are on may do.

    def has(self, name: str) -> bool:
        return any(hook.name == name for hook in self.hooks)

    def may_use(self, *services: str) -> bool:
        return any(hook.scan.may_use(*services) for hook in self.hooks)

    @cached_property
    def may_narrow_ties(self) -> bool:
        """Whether a meeting may shorten the reach of a receptive tie, or change who listens."""
        if self.has("is_compromise"):  # the others' promises take a receptive tie to mean a compromise
            return any(map(_may_change_ties, self.hooks))
        return any(not hook.variation.keeps_reach and _may_change_ties(hook) for hook in self.hooks)

    @cached_property
    def keeps_clusters(self) -> bool:
        """Whether only compromise can change the clusters, once every tie is at rest."""
        if self.has("distance") or self.has("is_compromise"):
            return False
        return all(
            hook.variation.keeps_clusters or (hook.name == "weigh" and not _may_change_ties(hook))
            for hook in self.hooks
        )

    @cached_property
    def questions_look_around(self) -> bool:
        """Whether a tie's reach or rest may depend on more than itself and its two agents."""
        return any(hook.name in _QUESTIONS and hook.scan.may_use(*_LOOKING_AROUND) for hook in self.hooks)

    @cached_property
    def overrules_gaps(self) -> bool:
        """Whether more than the two opinions and the bounds decides who is receptive."""
        return self.features.is_soft or self.has("distance") or self.has("is_compromise")

    @cached_property
    def open_meeting(self) -> Callable[[Any, Meeting], Meeting] | None:
        """What must happen once, as a meeting of two begins, if anything."""
        duties = self.may_use("agent_before", "tie_before"), self.features.is_soft, self.has("is_compromise")
        return meeting_opener(*duties) if any(duties) else None

    # The context, and the entries that take one.

    def new_context(self, settings: Mapping[str, Any], state: State) -> Any:
        """A parameter whose value is no number, such as None, is NaN here."""
        numbers = [_as_number(parameter, settings[name]) for name, parameter in self._parameters.items()]
        workspace = np.zeros(len(state.opinions) if self.may_use("workspace") else 0)
        context = self._context_class(*numbers, *self._constants.values(), workspace, state)
        vars(context).update({name: settings[name] for name in settings.keys() - self._parameters.keys()})
        if self._awaits_context:
            self._compile_hooks_that_python_would_round_differently(numba.typeof(context))
            self._awaits_context = False
        return context

    def entry(self, function: Callable[..., Any], variant: str = "", **options: Any) -> Entry:
        """An entry into which this program is compiled. A context must be among its arguments."""
        defaults: dict[str, Any] = {"cached": self.cacheable, "users_code_compiles": self.compiles}
        return Entry(function, f"{self.name} {variant}", **defaults | options)

    @cached_property
    def surveys(self) -> Surveys:
        return Surveys.made_by(
            lambda function, name: self.entry(function, patience=1.0, recipe=(_survey, self.features, name)),
            by_distance=self.has("distance"),
        )

    @cached_property
    def fill_bounds(self) -> Entry:
        return self.entry(_fill_bounds, patience=1.0, recipe=(_bounds_entry, self.features))

    @cached_property
    def fill_gaps(self) -> Entry:
        return self.entry(_fill_gaps, patience=1.0, recipe=(_gaps_entry, self.features))

    def compiles(self, signature: tuple[Any, ...]) -> bool:
        """Whether Numba takes every hook. The first call finds out, and warns if not."""
        if self._compiles is None and not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
            self._offer_methods_to_numba()
            context = next(
                kind for kind in signature if getattr(kind, "instance_class", None) is self._context_class
            )
            for hook, function in zip(self.hooks, self._compiled_hooks, strict=True):
                try:
                    function.compile(self._signature_of(hook.name, context))
                except Exception as error:
                    self._compiles = False
                    self.complaint = warn_of_python(
                        f"the variation {hook.variation.__name__}",
                        f"in {hook}: {why_not_compiled(error, hook.function)}",
                        "arithmetic, the math module and what self, agents and ties offer",
                    )
                    break
            else:
                self._compiles = True
        return bool(self._compiles)

    @cached_property
    def _compiled_hooks(self) -> list[Any]:
        return [compiled(hook.function) for hook in self.hooks]

    @cached_property
    def _compiled_chains(self) -> dict[str, Callable[..., Any]]:
        return chains(self.hooks, self._compiled_hooks)

    def _compile_hooks_that_python_would_round_differently(self, context: Any) -> None:
        """Python then calls their compiled code, so a seed has one run, whenever the loop is compiled."""
        names = {hook.name for hook in self.hooks if _must_be_compiled(hook)}
        for name in () if numba.config.DISABLE_JIT else sorted(names):  # type: ignore[attr-defined]
            chain = self.entry(self._compiled_chains[f"call_{name}"])
            if code := chain.compile(self._signature_of(name, context)):
                method = lambda *arguments, code=code, chain=chain: code(*arguments)  # noqa: E731
                setattr(self._context_class, f"call_{name}", method)

    def _signature_of(self, hook: str, context: Any) -> tuple[Any, ...]:
        agent, tie = map(ViewType, self._layouts)
        flag, number = types.boolean, types.float64
        end = types.NamedTuple((agent, agent, tie, number, number, flag, flag), End)
        parts = (types.UniTuple(agent, 2), types.UniTuple(end, 2), tie, number, flag)
        kinds = {"agent": agent, "other": agent, "tie": tie, "end": end, "compromised": flag}
        kinds["meeting"] = types.NamedTuple(parts, Meeting)
        return context, *(kinds.get(argument, number) for argument in HOOKS[hook])

    def _make_context_class(self) -> Any:
        catalogue = self.features.catalogue
        python = _views_in_python(*map(view_class, self._all_layouts)) | self._shared_methods
        python |= chains(self.hooks, [_for_python(hook) for hook in self.hooks])
        python |= {name: part for name, part in attributes_of(catalogue).items() if not is_constant(part)}
        python |= {name: like_compiled(helper) for name, helper in helpers_of(catalogue).items()}
        fields = [
            *self._parameters,
            *self._constants,
            "workspace" + "_" * ("workspace" in self._own_names),
            "state",
        ]
        context_class = type(f"Context_{self.name}", (namedtuple("Fields", fields),), python)  # type: ignore[misc]
        give_own_type(context_class)
        return context_class

    def _offer_methods_to_numba(self) -> None:
        helpers = {name: as_compiled_method(one) for name, one in helpers_of(self.features.catalogue).items()}
        views = _compiled_views(*map(ViewType, self._all_layouts))
        offer_methods(self._context_class, views | self._shared_methods | self._compiled_chains | helpers)

    @cached_property
    def _shared_methods(self) -> dict[str, Callable[..., Any]]:
        """Those that are the same function in Python and compiled."""
        methods = {**self._methods_for_bounds(), **services_with(self.features.scheduler.kernels)}
        self._refuse_hidden_services(self._own_names & {*methods, "workspace"})
        return {name: method for name, method in methods.items() if name not in self._own_names}

    @cached_property
    def _own_names(self) -> set[str]:
        return {*attributes_of(self.features.catalogue), *self.features.catalogue.parameters}

    def _methods_for_bounds(self) -> dict[str, Callable[..., Any]]:
        methods: dict[str, Callable[..., Any]] = {method.__name__: method for method in BOUNDS}
        if not self.features.scheduler.lists_ties:
            methods["reach_between"] = reach_in_a_crowd
        methods["gap_between_nodes"] = gap_by_distance if self.has("distance") else gap_of_opinions
        if not self.has("at_rest"):
            methods["restless_tie"] = lambda context: (-1, -1)
        # Most runs never read an agent's traits, or a tie's row, which is seldom in the nearest cache.
        one_way = self.features.one_way or any(hook.scan.may_set("listens") for hook in self.hooks)
        differ = self.features.traits_differ
        methods["own_bound_of"] = lambda context, agent: (
            agent.confidence_bound if differ else context.confidence_bound
        )
        methods["is_listening"] = lambda context, agent, tie: (
            (agent.is_zealot == 0 if differ else True) & (tie.listens != 0 if one_way else True)
        )
        return methods

    def _refuse_hidden_services(self, hidden: set[str]) -> None:
        """A variation may be older than a service, and have a name like it. Then its own comes first."""
        for hook in self.hooks:
            for name in (hidden & hook.scan.reads) - set(dir(hook.variation)):
                raise InputError(
                    f"{hook} needs the model's {name}, which another variation hides. Rename it."
                )


def _must_be_compiled(hook: Hook) -> bool:
    return not (hook.scan.is_same_in_python or hook.variation.same_in_python)


def _for_python(hook: Hook) -> Any:
    return hook.function if _must_be_compiled(hook) else like_compiled(hook.function)


def _may_change_ties(hook: Hook) -> bool:
    return hook.name == "bound" or hook.scan.may_change_things


def _as_number(parameter: Any, value: Any) -> Any:
    if parameter.kind == "numbers":
        return np.array(value, np.float64, ndmin=1)
    kind = float if parameter.optional else _NUMBERS[parameter.kind]
    return kind(value) if isinstance(value, int | float) else np.nan


def _views_in_python(
    agent: Any, tie: Any, earlier_agent: Any, earlier_tie: Any
) -> dict[str, Callable[..., Any]]:
    return {
        "view_of_earlier_agent": lambda self, first, second, node: earlier_agent(first, second, node),
        "view_of_earlier_tie": lambda self, first, second, end: earlier_tie(first, second, end),
        "view_of_agent": lambda self, node: agent(self.state.opinions, self.state.agent_values, node),
        "view_of_tie": lambda self, end: tie(self.state.tie_values, self.state.end_values, end),
        "views_of_agents": lambda self, nodes: list(map(self.view_of_agent, nodes.tolist())),
        "views_of_ties": lambda self, ends: list(map(self.view_of_tie, ends.tolist())),
    }


def _compiled_views(
    agent: ViewType, tie: ViewType, earlier_agent: ViewType, earlier_tie: ViewType
) -> dict[str, Callable[..., Any]]:
    one: Any = compiled_view
    several: Any = compiled_views
    return {
        "view_of_earlier_agent": lambda self, first, second, node: one(earlier_agent, first, second, node),
        "view_of_earlier_tie": lambda self, first, second, end: one(earlier_tie, first, second, end),
        "view_of_agent": lambda self, node: one(agent, self.state.opinions, self.state.agent_values, node),
        "view_of_tie": lambda self, end: one(tie, self.state.tie_values, self.state.end_values, end),
        "views_of_agents": lambda self, nodes: several(
            agent, self.state.opinions, self.state.agent_values, nodes
        ),
        "views_of_ties": lambda self, ends: several(tie, self.state.tie_values, self.state.end_values, ends),
    }


def _fill_bounds(context: Any, bounds: np.ndarray) -> None:
    for end in range(len(bounds)):
        bounds[end] = bound_at(context, end, node_at(context.state.ties, end))


def _fill_gaps(context: Any, gaps: np.ndarray) -> None:
    ties = context.state.ties
    for tie in range(len(gaps)):
        gaps[tie] = context.gap_between_nodes(node_at(ties, 2 * tie), node_at(ties, 2 * tie + 1))


def _gaps_entry(features: Features) -> Entry:
    return program_with(features).fill_gaps


def _survey(features: Features, name: str) -> Entry:
    return getattr(program_with(features).surveys, name)


def _bounds_entry(features: Features) -> Entry:
    return program_with(features).fill_bounds
