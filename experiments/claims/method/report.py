"""Findings as text for a terminal, and as a table of every check."""

import textwrap
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from experiments.claims.method.claim import describe, describe_contrast
from experiments.claims.method.estimates import CONFIDENCE, Interval
from experiments.claims.method.findings import Check, Finding
from experiments.claims.method.rule import Outcome, Verdict

WIDTH = 110
SHOWN_AGAINST = 4

Findings = Mapping[str, Sequence[Finding]]


def format_interval(interval: Interval | None) -> str:
    """An effect as ``value [low, high]``."""
    if interval is None:
        return "no estimate"
    digits = 3 if interval.high - interval.low < 0.05 else 2
    return "{:+.{d}f} [{:+.{d}f}, {:+.{d}f}]".format(*interval, d=digits)


def report(findings: Findings) -> Iterator[str]:
    """The lines of the report: each claim that has runs in full, then the table of verdicts."""
    tested = {group: [each for each in found if each.sets_run] for group, found in findings.items()}
    tested = {group: found for group, found in tested.items() if found}
    for group, found in tested.items():
        yield from ("", group, "=" * len(group))
        for finding in found:
            yield from ("", *_details(finding))
    if tested:
        yield from ("", *_table(tested))
    everything = [finding for found in findings.values() for finding in found]
    counts = Counter(finding.verdict for finding in everything)
    yield ""
    yield f"{len(everything)} claims. " + "; ".join(f"{kind}: {counts[kind]}" for kind in Verdict) + "."
    if untested := sum(not finding.sets_run for finding in everything):
        yield f"{untested} of them have no runs here. 'run paper' makes the runs for all."


def _table(findings: Findings) -> Iterator[str]:
    header = ("claim", "verdict", "for", "against", "open", "expected", f"mean effect [{CONFIDENCE:.0%}]")
    line = "{:<27} {:<16} {:>3} {:>7} {:>4}  {:<8} {}".format
    yield line(*header)
    for found in findings.values():
        yield "-" * WIDTH
        for finding in found:
            claim = finding.claim
            verdict = finding.verdict + "*" * (finding.sets_run < finding.sets_covered)
            effect = f"{format_interval(mean)} {claim.measure.unit}" if (mean := finding.effect) else ""
            yield line(claim.name, verdict, *finding.counts, str(claim.expected), effect).rstrip()
    if any(each.sets_run < each.sets_covered for found in findings.values() for each in found):
        yield "* Only some of the claim's parameter sets were run."


def _details(finding: Finding) -> Iterator[str]:
    claim = finding.claim
    yield f"{claim.name}: {finding.verdict}"
    yield from _wrapped(claim.statement)
    sets = f"{finding.sets_run:,} of {finding.sets_covered:,} parameter sets were run"
    yield from _wrapped(f"Covers: {describe(claim.scope) or 'the whole grid'} ({sets})")
    formula = "; ".join(filter(None, map(describe_contrast, claim.contrasts)))
    split = f", for each {', '.join(claim.each.split())}" if claim.each else ""
    yield from _wrapped(f"Expects: {claim.measure.unit} {formula} {claim.expected}{split}".replace("  ", " "))
    counts = "{} for, {} against, {} open".format(*finding.counts)
    yield from _wrapped(f"Found: {format_interval(finding.effect)} on average; {counts}")
    contrary = [check for check in finding.checks if check.outcome == Outcome.AGAINST and check.weakest]
    for check in contrary[:SHOWN_AGAINST]:
        yield from _wrapped(f"Against: {_describe_check(check, len(claim.contrasts) > 1)}")
    if len(contrary) > SHOWN_AGAINST:
        yield from _wrapped(f"Against: {len(contrary) - SHOWN_AGAINST} more")


def _describe_check(check: Check, name_contrast: bool) -> str:
    assert check.weakest is not None
    contrast = describe_contrast(check.weakest.contrast) if name_contrast else ""
    return " ".join(filter(None, (describe(check.choice), contrast, format_interval(check.weakest.interval))))


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, WIDTH, initial_indent="  ", subsequent_indent="      ")


def check_table(findings: Findings) -> pd.DataFrame:
    """One row for each check of each claim."""
    rows = [
        {
            "claim": finding.claim.name,
            "verdict": str(finding.verdict),
            "check": describe(check.choice),
            "measure": finding.claim.measure.unit,
            "contrast": describe_contrast(check.weakest.contrast) if check.weakest else "",
            "expected": str(finding.claim.expected),
            "outcome": str(check.outcome),
            **(check.weakest.interval._asdict() if check.weakest else dict.fromkeys(Interval._fields)),
        }
        for found in findings.values()
        for finding in found
        for check in finding.checks
    ]
    return pd.DataFrame(rows).astype(dict.fromkeys(Interval._fields, float))
