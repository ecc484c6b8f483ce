"""Adjustments to sphinx-book-theme."""

from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config


def _set_options(app: Sphinx, config: Config) -> None:
    # The theme's second search box would also take over the menu button on phones.
    config.html_theme_options["navbar_persistent"] = []


def _drop_unused_assets(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    """Thebe would run cells on another host. Its scripts are added even when it is off."""
    for kind in ("script_files", "css_files"):
        context[kind][:] = [
            asset
            for asset in context.get(kind, [])
            if "thebe" not in f"{asset.filename}{asset.attributes.get('body', '')}".lower()
        ]


def setup(app: Sphinx) -> None:
    app.set_html_assets_policy("always")  # a caption may hold a page's only mathematics
    app.connect("config-inited", _set_options)
    app.connect("html-page-context", _drop_unused_assets, priority=900)
