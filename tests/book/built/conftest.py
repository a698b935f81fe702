import functools
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="session")
def site(book):
    """The address of the built book, served from this machine."""
    handler = functools.partial(QuietHandler, directory=book)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture
def visit(browser, site):
    """Open a page. Whatever goes wrong on it is listed in its `troubles`."""
    contexts = []

    def open_page(path, phone=False, dark=False):
        contexts.append(
            browser.new_context(
                viewport={"width": 390 if phone else 1280, "height": 844},
                has_touch=phone,
                color_scheme="dark" if dark else "light",
            )
        )
        page = contexts[-1].new_page()
        page.troubles = troubles = []

        def refuse(route):
            troubles.append(f"outside request: {route.request.url}")
            route.abort()

        page.route(lambda url: not url.startswith((site, "file:", "data:")), refuse)
        page.on("pageerror", lambda error: troubles.append(f"script error: {error}"))
        page.on("response", lambda got: got.status < 400 or troubles.append(f"missing: {got.url}"))
        page.goto(path if path.startswith("file:") else site + path)
        page.evaluate("window.MathJax?.startup?.promise")
        return page

    yield open_page
    for context in contexts:
        context.close()
