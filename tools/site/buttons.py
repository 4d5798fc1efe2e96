"""The button that runs a chapter, and those that the repository's address turns on."""

import json
import os
import re
from pathlib import Path
from typing import Any

from nbformat.v4 import new_code_cell
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError

from sspalt_lib.teaching.chapters import notebook_with_links
from tools.lite.chapters import running_time, without_checks

COLAB_BRANCH = "colab"  # where the workflow puts the notebooks that install the library
COLAB = "https://colab.research.google.com"


def run_button(docname: str) -> str:
    name = f"{docname.removeprefix('book/')}.ipynb"
    address = f"{'../' * docname.count('/')}lite/notebooks/index.html?path={name}"
    takes = f" It takes {running_time(name)}." if running_time(name) else ""
    return (
        f'<p class="sspalt-run"><a href="{address}">Run this chapter</a> '
        f"<span>in your browser, with nothing to install.{takes}</span></p>\n"
    )


def turn_on(app: Sphinx, config: Config) -> None:
    options = config.html_theme_options
    address = options.get("repository_url") or os.environ.get("SSPALT_REPOSITORY", "")
    address = address.rstrip("/").removesuffix(".git")
    if not address:
        return
    if not re.fullmatch(r"https://github\.com/[\w.-]+/[\w.-]+", address):
        raise ConfigError(f"repository.url must be https://github.com/OWNER/NAME, not {address}")
    options.update(repository_url=address, use_repository_button=True, use_source_button=True)
    options["launch_buttons"].update(
        binderhub_url="https://mybinder.org", colab_url=COLAB, notebook_interface="jupyterlab"
    )


def aim_colab(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    """Send Colab to the site's copy of the notebook, which installs the library."""
    branch = app.config.html_theme_options["repository_branch"]
    for group in context.get("header_buttons", []):
        for button in group.get("buttons", []):
            if button.get("url", "").startswith(COLAB):
                site_copy = f"/blob/{COLAB_BRANCH}/{page}"
                button["url"] = button["url"].replace(f"/blob/{branch}/{page}", site_copy)


def write_standalone_notebooks(app: Sphinx, error: Exception | None) -> None:
    """Make the notebooks that the site hands out work away from the rest of the book."""
    options = app.config.html_theme_options
    address, branch = options.get("repository_url"), options["repository_branch"]
    if error or app.builder.format != "html":
        return
    install = new_code_cell(
        "import importlib.util\n\n"
        'if importlib.util.find_spec("sspalt_lib") is None:\n'
        f'    %pip install -q "sspalt-lib[notebooks] @ git+{address}@{branch}"',
        id="install",
    )

    def relink(words: str, target: str, link: str) -> str:
        return f"[{words}]({address}/blob/{branch}/{target})" if address else link

    for page in (f"{docname}.ipynb" for docname in app.env.found_docs):
        if (source := Path(app.srcdir, page)).exists():
            notebook = without_checks(notebook_with_links(source.read_text("utf-8"), page, relink))
            if address:
                notebook["cells"].insert(0, install)
            Path(app.outdir, "_sources", page).write_text(json.dumps(notebook, indent=1))
