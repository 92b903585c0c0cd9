"""The requests that each kind of route needs: a file, a listing, a form, a query or vintages."""

import json
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote

import httpx

from feedin.catalogue import Route
from feedin.errors import FeedinError
from feedin.grids.documents import parse_html
from feedin.ingest.fetching.cache import FetchCache, FileVersion
from feedin.ingest.fetching.coverage import RequestedDates
from feedin.ingest.fetching.web import PublisherClient, PublisherResponse, same_host
from feedin.store.files import sha256
from feedin.store.workspace import WorkspaceFolder
from feedin.text_files import decode

FRED_KEY_VARIABLE = "FRED_API_KEY"
MAX_VINTAGE_PAGES = 20
# Each header of a response, and the header that sends its value back in a conditional request.
_CONDITIONAL_HEADERS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}


@dataclass(frozen=True)
class Download:
    """One file that a route gave."""

    # The address to record. It never holds an API key.
    origin: str
    content: bytes
    # Only for a whole file, which a conditional request can spare the next time.
    version: FileVersion | None = None


def fred_api_key() -> str:
    """Return the user's key to FRED's API, or an empty text if there is none."""
    return os.environ.get(FRED_KEY_VARIABLE, "").strip()


def download_route(
    client: PublisherClient,
    route: Route,
    workspace: WorkspaceFolder,
    cache: FetchCache,
    spans: Sequence[RequestedDates],
) -> Iterator[Download]:
    """Yield a route's files as they arrive: one for each span of a search, or page of vintages."""
    url = httpx.URL(route.url)
    if route.kind == "form":
        yield from _submit_form(client, route, url, spans)
    elif route.kind == "query":
        yield from _send_queries(client, route, url, spans)
    elif route.kind == "vintages":
        yield from _download_vintages(client, route, url)
    elif route.kind == "listing":
        link = _newest_link(route, listing=client.request(route, url))
        yield _download_file(client, route, link, workspace, cache)
    else:
        yield _download_file(client, route, url, workspace, cache)


def _download_file(
    client: PublisherClient,
    route: Route,
    url: httpx.URL,
    workspace: WorkspaceFolder,
    cache: FetchCache,
) -> Download:
    """Download a whole file. If the publisher says that it is unchanged, use the stored copy."""
    last_version = cache.last_version(str(url))
    if last_version and workspace.file_snapshot_path(last_version.file_hash).is_file():
        response = client.request(route, url, headers=last_version.conditional_headers)
        if response.content is None:
            return Download(
                str(url), workspace.read_file_snapshot(last_version.file_hash), last_version
            )
    else:
        response = client.request(route, url)
    content = _content_of(response)
    conditional_headers = {
        request_header: response.headers[response_header]
        for response_header, request_header in _CONDITIONAL_HEADERS.items()
        if response_header in response.headers
    }
    return Download(str(url), content, FileVersion(sha256(content), conditional_headers))


def _newest_link(route: Route, listing: PublisherResponse) -> httpx.URL:
    """Return the link to the newest of a page's files that match the route's `link` pattern."""
    hrefs = [anchor.get("href", "").strip() for anchor in _html_of(listing).iter("a")]
    links = [listing.url.join(href) for href in hrefs if re.search(route.link, unquote(href))]
    if not links:
        raise FeedinError(
            f"the page has no link like '{route.link}'. It may be an error page, or have changed."
        )
    publishers_links = [link for link in links if same_host(link, httpx.URL(route.url))]
    if not publishers_links:
        raise FeedinError(
            f"the link leads to {links[0].host}, not the publisher, and is not followed."
        )
    return max(publishers_links, key=_dates_in_file_name)


def _dates_in_file_name(link: httpx.URL) -> list[str]:
    """Return each YYYYMMDD in the last part of a link's path."""
    file_name = link.path.split("/")[-1]
    return re.findall(r"\d{8}", file_name)


def _submit_form(
    client: PublisherClient, route: Route, url: httpx.URL, spans: Sequence[RequestedDates]
) -> Iterator[Download]:
    """Search an ASP.NET form. Its cookie and every hidden field must come back with the dates."""
    page = client.request(route, url)
    forms = [form for form in _html_of(page).iter("form") if _hidden_fields(form)]
    if not forms:
        raise FeedinError("the page has no search form. It may be an error page, or have changed.")
    form = forms[0]
    action = page.url.join(form.get("action", "").strip())
    if not same_host(action, url):
        raise FeedinError(f"the form leads to {action.host}, not the publisher, and is not sent.")
    is_multipart = form.get("enctype", "").lower() == "multipart/form-data"
    for span in spans:
        fields = _hidden_fields(form) | span.fill_in(route.form)
        # httpx sends a multipart body only for files, so each field is a file with no name.
        parts = {name: (None, value) for name, value in fields.items()}
        post = {"files": parts} if is_multipart else {"data": fields}
        yield Download(route.url, _content_of(client.request(route, action, post=post)))


def _hidden_fields(form: Any) -> dict[str, Any]:
    return {
        field.name: field.get("value", "")
        for field in form.iter("input")
        if field.type == "hidden" and field.name
    }


def _send_queries(
    client: PublisherClient, route: Route, url: httpx.URL, spans: Sequence[RequestedDates]
) -> Iterator[Download]:
    for span in spans:
        query_url = url.copy_merge_params(span.fill_in(route.query))
        post = {"json": span.fill_in(route.body)} if route.body else None
        response = client.request(route, query_url, post=post)
        is_blank = not response.content or response.content.isspace()
        is_newest = span == spans[0]
        # A span before the publisher's first figure may come back as no bytes at all.
        if is_newest or not is_blank:
            yield Download(str(query_url), _content_of(response))


def _download_vintages(client: PublisherClient, route: Route, url: httpx.URL) -> Iterator[Download]:
    """Page through FRED's API, which gives each value with the day on which it was published."""
    key = fred_api_key()
    offset = 0
    for _ in range(MAX_VINTAGE_PAGES):
        url_without_key = url.copy_merge_params({"offset": offset} if offset else {})
        response = client.request(route, url_without_key.copy_merge_params({"api_key": key}))
        content = _content_of(response)
        if key.encode() in content:
            raise FeedinError("the answer repeats the API key, so it is not stored.")
        try:
            page = json.loads(content)
            rows_on_page = len(page["observations"])
            rows_in_all = int(page.get("count", 0))
        except (ValueError, KeyError, TypeError):
            raise FeedinError("the answer is not FRED's JSON. It may be an error page.") from None
        yield Download(str(url_without_key), content)
        offset += rows_on_page
        if offset >= rows_in_all:
            return
    raise FeedinError(f"FRED's answer runs past {MAX_VINTAGE_PAGES} pages.")


def _content_of(response: PublisherResponse) -> bytes:
    if not response.content:
        raise FeedinError(f"{response.url.host} sent an empty answer.")
    return response.content


def _html_of(response: PublisherResponse) -> Any:
    return parse_html(decode(_content_of(response), "the page"))
