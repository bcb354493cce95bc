"""What new tables keep of those that they replace."""

from moveup_contracts.region import Region
from moveup_contracts.tables import Tables


def within_plan(region: Region, earlier: Tables) -> Region:
    """The region to build for: a site that a plan has left closed does not open overnight."""
    forbidden = {*region.settings.table.forbidden_sites, *earlier.closed_sites}
    known = [site for site in region.sites.ids if site in forbidden]
    return region.changed({"table.forbidden_sites": known}) if earlier.closed_sites else region


def succeeding(built: Tables, earlier: Tables) -> Tables:
    kept = {"rota": earlier.rota, "closed_sites": earlier.closed_sites}
    return Tables(**dict(built) | kept | {"lookahead": built.lookahead or earlier.lookahead})
