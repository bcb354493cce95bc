"""Printing a location plan."""

from collections.abc import Iterable, Mapping

from moveup.cli.output import print_table
from moveup_contracts.plans import Plan
from moveup_contracts.region import Region
from moveup_contracts.studies import FairPlan, Welfare


def print_plan(region: Region, plan: Plan) -> None:
    if isinstance(plan, FairPlan):
        _print_fair(region, plan)
        return
    print(f"{plan.region}, {plan.model}: {len(plan.open_sites)} open sites\n")
    print_sites(region, plan.columns, plan.open_sites)
    blind = plan.ignoring_time
    ours, theirs = _figures(plan), _figures(blind) if blind else {}
    header = ["", "This plan", "Ignoring time"][: 3 if blind else 2]
    print()
    print_table(header, [[key, ours[key], theirs.get(key, "")][: len(header)] for key in ours])
    proof = "Optimal" if plan.status == "optimal" else f"Gap {plan.gap or 0:.4%}"
    stopped = ", stopped by the time limit" * (plan.status == "time_limit")
    print(f"\n{proof}{stopped}, in {plan.seconds or 0:.2f} s.")


def print_sites(
    region: Region, columns: Mapping[str, Mapping[str, int]], shown: Iterable[str]
) -> None:
    rows = [[site_label(region, s), *(str(c.get(s, "")) for c in columns.values())] for s in shown]
    print_table(["Site", *columns], rows)


def site_label(region: Region, site: str) -> str:
    name = region.sites.names[region.sites.index[site]]
    return site if name == site else f"{site} {name}"


def _figures(plan: Plan) -> dict[str, str]:
    figures = {"objective": plan.objective or 0, **plan.figures}
    return {key: f"{v:,.0f}" if abs(v) >= 1e4 else f"{v:,.6g}" for key, v in figures.items()}


def _print_fair(region: Region, plan: FairPlan) -> None:
    print(f"{plan.region}, fair: {len(plan.configurations)} configurations of home sites\n")
    titles = [f"#{number}" for number in range(1, len(plan.configurations) + 1)]
    homes: list[Mapping[str, int]] = [each.sites for each in plan.configurations]
    used = [site for site in region.sites.ids if any(site in own for own in homes)]
    print_sites(region, dict(zip(titles, homes, strict=True)), used)
    mixes = {"Bernoulli-Nash": plan.bernoulli_nash}
    mixes |= {f"  front {step}": mix for step, mix in enumerate(plan.front[1:-1], start=1)}
    mixes |= {"Utilitarian": plan.utilitarian, "Egalitarian": plan.egalitarian}
    rows = [
        [name, *(f"{share:.1%}" if share else "" for share in mix.shares), *_cells(mix.welfare)]
        for name, mix in mixes.items()
    ]
    rows.append(["The rota, replayed", *[""] * len(titles), *_cells(plan.rota_welfare)])
    print()
    mean = "On time" if plan.utility == "coverage" else f"Mean ({plan.utility})"
    print_table(["Share of the time", *titles, "Fairness", mean, "Worst zone"], rows)
    print(
        "\nFairness is the Bernoulli-Nash welfare. All three are from calls that the climbs did not"
        f"\nsee. The rota follows the Bernoulli-Nash shares. It took {plan.seconds or 0:.0f} s."
    )


def _cells(welfare: Welfare) -> list[str]:
    return [
        f"{welfare.bernoulli_nash:.4f}",
        f"{welfare.utilitarian:.2%}",
        f"{welfare.egalitarian:.1%}",
    ]
