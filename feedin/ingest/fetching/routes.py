"""The ways in which publishers hand over a file."""

import json
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from urllib.parse import unquote

import httpx

from feedin.catalogue import Route
from feedin.errors import FeedinError
from feedin.grids.documents import parse_html
from feedin.ingest.fetching.coverage import RequestedDates
from feedin.ingest.fetching.web import Answer, Client, same_host
from feedin.store.files import sha256
from feedin.store.workspace import WorkspaceFolder
from feedin.text_files import decode

KEY_VARIABLE = "FRED_API_KEY"
MAX_PAGES = 20

# For each address: its ETag and Last-Modified, and the snapshot that they describe.
# For each search that has been made in full, under its route's name: the day it reached back to.
Validators = dict[str, dict[str, str]]


@dataclass(frozen=True)
class Download:
    origin: str
    content: bytes
    validators: dict[str, str]


def api_key() -> str:
    return os.environ.get(KEY_VARIABLE, "").strip()


def downloads(
    client: Client,
    route: Route,
    workspace: WorkspaceFolder,
    seen: Validators,
    spans: Sequence[RequestedDates],
) -> Iterator[Download]:
    url = httpx.URL(route.url)
    if route.kind == "form":
        yield from _searches(client, route, url, spans)
    elif route.kind == "query":
        yield from _queries(client, route, url, spans)
    elif route.kind == "vintages":
        yield from _vintages(client, route, url)
    else:
        if route.kind == "listing":
            url = _newest_link(route, client.request(route, url))
        yield _unless_unchanged(client, route, url, workspace, seen.get(str(url), {}))


def _body(answer: Answer) -> bytes:
    if not answer.content:
        raise FeedinError(f"{answer.url.host} sent an empty answer.")
    return answer.content


def _unless_unchanged(
    client: Client, route: Route, url: httpx.URL, workspace: WorkspaceFolder, last: dict[str, str]
) -> Download:
    held = bool(last) and workspace.snapshot(last["snapshot"]).is_file()
    conditions = {name: value for name, value in last.items() if held and name != "snapshot"}
    answer = client.request(route, url, headers=conditions)
    if answer.content is None and held:
        return Download(str(url), workspace.read_file_snapshot(last["snapshot"]), last)
    names = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}
    validators = {
        asked: answer.headers[given] for given, asked in names.items() if given in answer.headers
    }
    content = _body(answer)
    return Download(str(url), content, validators | {"snapshot": sha256(content)})


def _newest_link(route: Route, listing: Answer) -> httpx.URL:
    hrefs = [
        a.get("href", "").strip() for a in parse_html(decode(_body(listing), "the page")).iter("a")
    ]
    links = [listing.url.join(href) for href in hrefs if re.search(route.link, unquote(href))]
    if not links:
        raise FeedinError(
            f"the page has no link like '{route.link}'. It may be an error page, or have changed."
        )
    own = [link for link in links if same_host(link, httpx.URL(route.url))]
    if not own:
        raise FeedinError(
            f"the link leads to {links[0].host}, not the publisher, and is not followed."
        )
    # The names hold their date as YYYYMMDD.
    return max(own, key=lambda link: re.findall(r"\d{8}", link.path.rpartition("/")[2]))


def _searches(
    client: Client, route: Route, url: httpx.URL, spans: Sequence[RequestedDates]
) -> Iterator[Download]:
    """An ASP.NET search: its cookie and every hidden field must come back with the dates."""
    page = client.request(route, url)
    for form in parse_html(decode(_body(page), "the page")).iter("form"):
        hidden = {
            f.name: f.get("value", "") for f in form.iter("input") if f.type == "hidden" and f.name
        }
        if hidden:
            break
    else:
        raise FeedinError("the page has no search form. It may be an error page, or have changed.")
    action = page.url.join(form.get("action", "").strip())
    if not same_host(action, url):
        raise FeedinError(f"the form leads to {action.host}, not the publisher, and is not sent.")
    for span in spans:
        values = hidden | span.filled(route.form)
        post = (
            {"files": {name: (None, value) for name, value in values.items()}}
            if form.get("enctype", "").lower() == "multipart/form-data"
            else {"data": values}
        )
        yield Download(route.url, _body(client.request(route, action, post=post)), {})


def _queries(
    client: Client, route: Route, url: httpx.URL, spans: Sequence[RequestedDates]
) -> Iterator[Download]:
    for span in spans:
        asked = url.copy_merge_params(span.filled(route.query))
        post = {"json": span.filled(route.body)} if route.body else None
        answer = client.request(route, asked, post=post)
        # A span before the publisher's first figure may come back as no bytes at all.
        if span == spans[0] or (answer.content or b"").strip():
            yield Download(str(asked), _body(answer), {})


def _vintages(client: Client, route: Route, url: httpx.URL) -> Iterator[Download]:
    offset = 0
    for _ in range(MAX_PAGES):
        public = url.copy_merge_params({"offset": offset} if offset else {})
        content = _body(client.request(route, public.copy_merge_params({"api_key": api_key()})))
        if api_key().encode() in content:
            raise FeedinError("the answer repeats the API key, so it is not stored.")
        try:
            page = json.loads(content)
            rows, total = len(page["observations"]), int(page.get("count", 0))
        except (ValueError, KeyError, TypeError):
            raise FeedinError("the answer is not FRED's JSON. It may be an error page.") from None
        yield Download(str(public), content, {})
        offset += rows
        if offset >= total:
            return
    raise FeedinError(f"FRED's answer runs past {MAX_PAGES} pages.")
