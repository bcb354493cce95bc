"""A replay's result as a few tables of text."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from moveup_contracts.reality import STAGES, RealityCheck, StagedMatch
from moveup_contracts.text_table import TextTable
from moveup_replay.call_standards import guesses, weighted
from moveup_replay.intervals import Interval
from moveup_replay.late_causes import CAUSES
from moveup_replay.scores import Differences, Score
from moveup_replay.targets import Attainment, worth_showing

if TYPE_CHECKING:
    from moveup_replay.result import Replay

_SURVIVAL = "de_maio"

Cell = Callable[[Score], str]


def of_replay(result: "Replay") -> Iterator[TextTable]:
    choice = " + choice" * bool(result.gain_parts)
    scores = {result.region.baseline: result.before}
    scores |= {name + choice: each for name, each in result.policies.items()}
    yield _scoreboard(result, scores)
    if result.gain_parts:
        yield _gain_parts(result)
    if worth_showing(result.before.targets):
        yield of_targets({name: each.targets for name, each in scores.items()})
    yield _causes(scores)
    if result.reality:
        yield from of_reality(result.reality, "in the trace")


def of_targets(targets: Mapping[str, Sequence[Attainment]]) -> TextTable:
    """A column for each name."""
    rows = []
    for same in zip(*targets.values(), strict=True):
        first, shares = same[0], [_shown(each.on_time.scaled(100), ".1f", "%") for each in same]
        name = f"  in {first.area}" if first.area else first.priority
        where = [name, f"{first.calls:,}", first.wanted]
        if first.target_mean_s is not None:
            rows.append(where + shares)
            where, shares = [""] * 3, [_shown(each.mean_response_s, ".0f", " s") for each in same]
        rows.append(where + [f"{s} {a.outcome}" for s, a in zip(shares, same, strict=True)])
    header = ["Priority", "Calls", "Target", *targets]
    note = "In brackets is the 95% interval. A ? means that it reaches across the target."
    if all(each.met is None for own in targets.values() for each in own):
        note = "In brackets is the 95% interval. No `target` or `target_mean_s` is set."
    return TextTable("Against the targets", header, rows, "lrl" + "l" * len(targets), note)


def of_reality(check: RealityCheck, source: str) -> Iterator[TextTable]:
    """`source` ends the phrase "the real response times"."""
    matches: dict[str, StagedMatch] = {"All calls": check}
    if len(check.by_priority) > 1:
        matches |= {f"Priority {name}": each for name, each in check.by_priority.items()}
    header = ["", "Calls", "On time", "Off by", "Mean (s)", "Median (s)", "90th percentile (s)"]
    rows = [[name, f"{each.calls:,}", *_side_by_side(each)] for name, each in matches.items()]
    title = f"Real / simulated under {check.policy}, for the response times {source}"
    yield TextTable(title, header, rows, note=f"{check.remarks} {check.caveat}".strip())
    if check.stages_s:
        priority, worst = check.worst()
        whose = f"For priority {priority} the" if priority else "The"
        note = "" if worst.agrees else f"{whose} model disagrees. {worst.diagnosis}."
        stages = [name for name in STAGES if name in check.stages_s]
        rows = [[name, *(_stage(each, at) for at in stages)] for name, each in matches.items()]
        header = ["", *(f"{name.capitalize()} (s)" for name in stages)]
        yield TextTable("The mean of each stage, likewise", header, rows, note=note)


def _scoreboard(result: "Replay", scores: Mapping[str, Score]) -> TextTable:
    region, check = result.region, result.evidence
    off = {f"Priority {name}": each for name, each in (check.by_priority if check else {}).items()}
    off |= {"On time": check} if check else {}
    rows = [
        [title, *map(cell, scores.values()), *([_error(off.get(title))] if check else [])]
        for title, cell in _rows(result)
    ]
    title = (
        f"{region.settings.name}: {result.calls:,} {'generated ' * result.generated}calls, "
        f"{len(result.before_records.units)} units, "
    )
    limits_s = set(result.standards.limit_s.tolist())
    title += f"on time within {min(limits_s):g} s" if len(limits_s) == 1 else "each by its standard"
    notes = [f"± is a 95% interval. The tables took {result.before.build_s:.1f} s to build."]
    if check:
        source = "of these calls" if result.reality else "calls that init held back"
        notes.append(f"Model off by: {check.policy} less reality, on {check.calls:,} {source}.")
    notes += filter(None, [check.remarks if check and not result.reality else "", guesses(region)])
    if feed := result.conditions.feed:
        habits = ", ".join(f"{k}={v:g}" for k, v in feed.model_dump(exclude_defaults=True).items())
        notes.append(f"Advice came through an untidy feed: {habits or 'no habit'}.")
    notes += [f"Skipped {count:,}: {reason}" for reason, count in result.skipped.items()]
    header = ["", *scores, *(["Model off by"] if check else [])]
    return TextTable(title, header, [row for row in rows if any(row[1:])], note="\n".join(notes))


def _rows(result: "Replay") -> Iterator[tuple[str, Cell]]:
    baseline = result.region.baseline
    fewer, against = f"  fewer late than {baseline}", f"  against {baseline}"

    def of_priority(name: str) -> Iterator[tuple[str, Cell]]:
        yield f"Priority {name}", lambda s: f"{s.on_time_by_priority[name]:.1%}"
        yield fewer, lambda s: _estimate(s.gain.fewer_late_by_priority[name], "z.0%")

    yield "On time", lambda s: f"{s.on_time:.1%}"
    yield fewer, lambda s: _estimate(s.gain.fewer_late, "z.0%")
    for name in result.before.on_time_by_priority:
        yield from of_priority(name)
    if weighted(result.region):
        yield "Late, by weight", lambda s: f"{s.weighted_late:.1%}"
        yield fewer, lambda s: _estimate(s.gain.fewer_weighted_late, "z.0%")
    yield "Mean response (s)", lambda s: f"{s.mean_response_s:.0f}"
    yield against, lambda s: _estimate(s.gain.mean_response_s, "+z.0f")
    yield "90th percentile (s)", lambda s: f"{s.p90_response_s:.0f}"
    yield against, lambda s: _estimate(s.gain.p90_response_s, "+z.0f")
    yield "Mean penalty", lambda s: f"{s.mean_penalty:.4g}"
    yield "Survivors, if all arrests", lambda s: f"{s.expected_survivors[_SURVIVAL]:,.0f}"
    yield "Relocations per unit-day", lambda s: f"{s.moves_per_unit_day:.1f}"
    yield "  without trips home", lambda s: f"{s.paper_moves_per_unit_day:.1f}"
    yield "Mean relocation (s)", lambda s: f"{s.mean_relocation_s or 0:.0f}".lstrip("0")
    yield "Empty minutes per unit-day", lambda s: f"{s.empty_minutes_per_unit_day:.0f}"
    yield "Busy fraction", lambda s: f"{s.busy_fraction:.2f}"


def _gain_parts(result: "Replay") -> TextTable:
    def cells(gain: Differences) -> list[str]:
        shares = gain.fewer_late, *gain.fewer_late_by_priority.values()
        return [_estimate(each, "z.0%") or "0%" for each in shares]

    rows = [
        [name, part, *cells(gain)]
        for name, parts in result.gain_parts.items()
        for part, gain in (("moves alone", parts.moves), ("choice of unit, on top", parts.choice))
        if (name, part) != (result.region.baseline, "moves alone")
    ]
    priorities = (f"Priority {name}" for name in result.before.on_time_by_priority)
    return TextTable("Fewer late calls", ["Policy", "From", "All calls", *priorities], rows, "ll")


def _causes(scores: Mapping[str, Score]) -> TextTable:
    rows = [
        [cause.title, *(f"{each.late_by_cause[name]:,}" for each in scores.values()), cause.cure]
        for name, cause in CAUSES.items()
    ]
    align = f"l{'r' * len(scores)}l"
    return TextTable("Why calls were late", ["", *scores, "What helps"], rows, align)


def _shown(figure: Interval, form: str, unit: str) -> str:
    span = "" if figure.low is None else f" ({max(figure.low, 0):{form}} to {figure.high:{form}})"
    return f"{figure.value:{form}}{unit}{span}"


def _side_by_side(match: StagedMatch) -> list[str]:
    real, simulated = match.real, match.simulated
    times = ("mean_response_s", "median_response_s", "p90_response_s")
    return [
        f"{real.on_time:.1%} / {simulated.on_time:.1%}",
        _error(match),
        *(f"{getattr(real, each):.0f} / {getattr(simulated, each):.0f}" for each in times),
    ]


def _stage(match: StagedMatch, name: str) -> str:
    times_s = match.stages_s.get(name)
    return f"{times_s.real:.0f} / {times_s.simulated:.0f}" if times_s else ""


def _error(match: StagedMatch | None) -> str:
    return f"{100 * match.error:+z.1f} points" if match else ""


def _estimate(interval: Interval | None, form: str) -> str:
    if interval is None or not any((interval.value, interval.low, interval.high)):
        return ""
    if interval.high is None:
        return format(interval.value, form)
    margin = format(interval.high - interval.value, form.lstrip("+"))
    return f"{interval.value:{form}} ±{margin}"
