"""What a document has lost. Additions do not count."""


def changes(then, now, path=""):
    """A line for each value of `then` that `now` lacks or has changed."""
    if isinstance(then, dict) and isinstance(now, dict):
        gone = [f"{path}.{key} is gone" for key in then if key not in now]
        kept = (key for key in then if key in now)
        return gone + [
            line for key in kept for line in changes(then[key], now[key], f"{path}.{key}")
        ]
    if isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        pairs = enumerate(zip(then, now, strict=True))
        return [line for index, pair in pairs for line in changes(*pair, f"{path}[{index}]")]
    return [] if then == now else [f"{path} was {then!r}, and is {now!r}"]


def missing(then, now):
    return sorted(set(then) - set(now))
