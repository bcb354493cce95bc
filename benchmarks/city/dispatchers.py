"""Who decides where free units wait, and which one takes a call."""

from benchmarks.city.calls import Call
from benchmarks.city.fleet import Fleet, Unit

_KEY_POSTS = 3


class Dispatchers:
    """The agency's own habits."""

    def note(self, fleet: Fleet, unit: Unit, call: Call | None) -> None:
        """A unit's status has changed."""

    def choose(self, fleet: Fleet, call: Call, allowed: list[Unit]) -> Unit | None:
        preferred = [unit for unit in allowed if unit.crew.unit_class == call.priority.prefers]
        return fleet.nearest(preferred or allowed, call.place)

    def post(self, fleet: Fleet) -> None:
        """A freed unit takes the nearer of the first two empty posts, or else goes home.

        When a key post is empty, the nearest unit from a lesser place moves up to it.
        """
        posts, free = fleet.city.posts, fleet.free()

        def empty() -> list:
            return [post for post in posts if all(unit.station is not post for unit in free)]

        for unit in free:
            if not unit.station:
                choices = empty()[:2] or [unit.crew.home]
                fleet.post(unit, min(choices, key=lambda to: fleet.drive_s(unit.place, to, False)))
        key_posts = posts[:_KEY_POSTS]
        for post in empty():
            spare = [unit for unit in free if unit.station not in key_posts]
            if post in key_posts and spare:
                fleet.post(fleet.nearest(spare, post), post)
