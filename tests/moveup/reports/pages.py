"""Reading a report as a browser would."""

from html.parser import HTMLParser


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.source = path.read_text(encoding="utf-8")
        self.tags, self._texts, self._inside = [], {"page": [], "svg": [], "h1": []}, ["page"]
        self.feed(self.source)

    def text(self, part="page"):
        """Of the plots (`svg`), the headline (`h1`), or the rest."""
        return " ".join("".join(self._texts[part]).split())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag in ("svg", "h1", "style"):
            self._inside.append(tag)

    def handle_endtag(self, tag):
        if tag == self._inside[-1]:
            self._inside.pop()
        if tag in ("td", "th", "dt", "dd", "b", "text"):
            self.handle_data(" ")

    def handle_data(self, data):
        self._texts.get(self._inside[-1], []).append(data)
