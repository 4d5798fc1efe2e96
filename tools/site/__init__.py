"""The Sphinx extension that turns plain notebooks into a site which needs no kernel or network."""

from typing import Any

from sphinx.application import Sphinx

from tools.lite import build as lite
from tools.site import api, assets, buttons, execution, pages, search


def setup(app: Sphinx) -> dict[str, Any]:
    app.setup_extension("sphinx.ext.autodoc")
    app.connect("autodoc-process-docstring", api.keep_colon, priority=100)
    app.connect("autodoc-skip-member", api.skip_internal)
    app.connect("config-inited", buttons.turn_on)
    app.connect("env-get-outdated", execution.outdated)
    app.connect("env-before-read-docs", execution.run_notebooks)
    app.connect("source-read", pages.prepare)
    app.connect("html-page-context", assets.drop_thebe, priority=900)
    app.connect("html-page-context", search.add_scripts)
    app.connect("html-page-context", buttons.aim_colab, priority=900)
    app.connect("build-finished", buttons.write_standalone_notebooks)
    app.connect("build-finished", assets.write)
    app.connect("build-finished", lite.write)
    app.setup_extension("tools.slides.build")
    app.add_css_file("palette.css")
    return {"parallel_read_safe": True}
