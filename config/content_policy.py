"""The content security policy. No page runs an inline script, or loads anything from another host."""

from collections.abc import Callable

from csp.constants import NONE, SELF, UNSAFE_EVAL, UNSAFE_INLINE
from csp.decorators import csp_update
from django.http import HttpRequest
from django.http.response import HttpResponseBase

POLICY = {
    "DIRECTIVES": {
        "default-src": [NONE],
        "script-src": [SELF],
        "style-src": [SELF],
        "style-src-attr": [UNSAFE_INLINE],  # the lengths of a chart's bars
        "img-src": [SELF, "data:"],
        "font-src": [SELF],
        "connect-src": [SELF],
        "form-action": [SELF],
        "base-uri": [NONE],
        "frame-ancestors": [NONE],
    }
}
_STYLE_ELEMENTS = {"style-src": [UNSAFE_INLINE]}
_ALLOWANCES = {
    # Unfold writes its colours into the page, and its Alpine.js evaluates the attributes that work menus and tabs.
    "/admin/": {**_STYLE_ELEMENTS, "script-src": [UNSAFE_EVAL]},
    "/prices/": _STYLE_ELEMENTS,  # a price sheet is one file, so that it can be put on another site
    "/api/v1/docs/": _STYLE_ELEMENTS,
}

View = Callable[[HttpRequest], HttpResponseBase]


def allowances(get_response: View) -> View:
    widened = {path: csp_update(more)(get_response) for path, more in _ALLOWANCES.items()}

    def middleware(request: HttpRequest) -> HttpResponseBase:
        view = next((view for path, view in widened.items() if request.path_info.startswith(path)), get_response)
        return view(request)

    return middleware
