"""Finding a site's links and forms."""

from html.parser import HTMLParser
from urllib.parse import parse_qsl, urljoin, urlsplit

from django.urls import resolve

from tests.security.routes import routes


class Page(HTMLParser):
    """`forms` holds (method, address, fields), once for each named button."""

    def __init__(self, url, html):
        super().__init__()
        self.url, self.tags, self.links, self.forms = url, [], [], []
        self._form = None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        self.tags.append((tag, given))
        name, value = given.get("name"), given.get("value") or ""
        if tag == "a" and given.get("href", "").startswith(("/", "?")):
            self.links.append(urljoin(self.url, given["href"]).partition("#")[0])
        elif tag == "form":
            self._form = (given.get("method", "get"), urljoin(self.url, given.get("action", "")))
            self._fields, self._buttons = {}, {}
        elif not self._form:
            return
        elif tag == "button" and name:
            self._buttons.setdefault((name, "1" if value.isdigit() else value), {name: value})
        elif tag in ("input", "textarea", "select") and name and given.get("type") != "file":
            self._last = name
            if given.get("type") not in ("checkbox", "radio") or "checked" in given:
                self._fields.setdefault(name, value or ("on" if "checked" in given else ""))
        elif tag == "option" and ("selected" in given or not self._fields.get(self._last)):
            self._fields[self._last] = value

    def handle_endtag(self, tag):
        if tag == "form" and self._form:
            self._fields.pop("csrfmiddlewaretoken", None)
            buttons = self._buttons.values() or [{}]
            self.forms += [(*self._form, self._fields | button) for button in buttons]
            self._form = None


def shape(url):
    """What addresses share when the same code answers them."""
    parts = urlsplit(url)
    query = dict(parse_qsl(parts.query))
    export = query.get("export", "").rpartition(".")[2]
    # Figures are slow, and one function draws them all.
    if export in ("pdf", "svg"):
        return export
    if export in ("csv", "tex"):
        return resolve(parts.path).view_name, query["export"]
    return resolve(parts.path).view_name, *sorted(query), export


def crawl(ask, client, rows, exports=True):
    """(address, response, page or None) of every route, and of each kind of link on them."""
    skipped = ("api-schema", "reset-password", "healthz")
    queue = [each.url(rows) for each in routes() if each.name not in skipped]
    queue.append(rows["drafts"].get_absolute_url())
    seen = set(map(shape, queue))
    for url in queue:
        response, page = ask(client, "get", url), None
        if response.status_code == 200 and response["Content-Type"].startswith("text/html"):
            page = Page(url, response.body.decode())
            for link in page.links:
                if shape(link) not in seen and (exports or "export=" not in link):
                    seen.add(shape(link))
                    queue.append(link)
        if response.status_code not in (302, 404, 405):
            yield url, response, page
