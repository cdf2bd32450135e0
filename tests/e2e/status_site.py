"""What the tests of the status page share: a plain HTTP client, and streams worth looking at."""

import html
import json
import re
import urllib.error
import urllib.request

from harness import wait_until

MARKUP = "<script>document.title='taken'</script><img src=x> & \"quotes\""
FIGURES = ["Histogram", "Observed and expected CDF", "Pairs", "Triples", "Autocorrelation"]


def get(server, path, authorization="", method="GET", tls=None):
    """Returns the status code, the headers and the body."""
    request = urllib.request.Request(
        f"{'https' if tls else 'http'}://{server.http}{path}",
        headers={"Authorization": authorization},
        method=method,
    )
    opener = urllib.request.build_opener(
        urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=tls)
    )
    try:
        reply = opener.open(request, timeout=60)
    except urllib.error.HTTPError as error:
        reply = error
    with reply:
        return reply.status, reply.headers, reply.read().decode()


def words(page):
    """The text of a page's main part."""
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", page.split("<main>")[1])).split())


def figures(page):
    return re.findall('role="img" aria-label="([^"]+)"', page)


def link(page, text):
    """The path of the first link whose text starts so, or None."""
    found = re.search(rf'href="\.([^"#]+)[^"]*">{re.escape(html.escape(text))}', page)
    return found and html.unescape(found[1])


def health(server, target, **options):
    return json.loads(server.run("health", target, "--json", **options).stdout)


def await_status(server, stream, status, **options):
    wait_until(lambda: health(server, stream, **options)["status"] == status, 60)


def create_randu(server, name, *flags, **options):
    """By its parameters, so that nothing can go by its name."""
    engine = "lcg(a=65539,c=0,m=2^31)"
    server.run("seed", "create", name, "--engine", engine, "--state", 1, *flags, **options)


def fail_a_stream(server, seed, *flags, **options):
    create_randu(server, seed, *flags, **options)
    server.run("draw", f"{seed}/0", "-n", 2**14, **options)
    await_status(server, f"{seed}/0", "failed", **options)
