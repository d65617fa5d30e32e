import re
import socket
import subprocess
import sys
import time
from importlib.util import find_spec

import nbformat
import pytest
import sympy
from jupyter_client import KernelManager
from nbclient import NotebookClient
from support import ROOT, needs_browser, open_browser

SAVED_WITH = "1.14."  # other versions of SymPy print terms in another order
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def mathematics(notebook):
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", ()))
    kinds = ("text/latex", "text/markdown")
    return [
        output.data[kind] for output in outputs for kind in kinds if kind in output.get("data", {})
    ]


@pytest.fixture(scope="module")
def kernel():
    """One for all the notebooks, which share its imports and the paper's derivation."""
    manager = KernelManager(client_class="jupyter_client.asynchronous.AsyncKernelClient")
    manager.start_kernel()
    yield manager
    manager.shutdown_kernel(now=True)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs_and_shows_what_is_committed(path, kernel):
    notebook = nbformat.read(path, 4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert all(cell.outputs for cell in code)
    assert not any(output.get("name") == "stderr" for cell in code for output in cell.outputs)
    assert not re.search(r"(from|import) ramp_sym\.", "".join(cell.source for cell in code))
    committed = mathematics(notebook)
    notebook.cells.insert(0, nbformat.v4.new_code_cell("%reset -f"))  # forget the last one's names
    client = NotebookClient(notebook, kernel, timeout=300)
    try:
        client.execute()
    finally:
        client.kc.stop_channels()
    assert len(mathematics(notebook)) == len(committed)
    if sympy.__version__.startswith(SAVED_WITH):
        assert mathematics(notebook) == committed, "run `make derivations`"


@pytest.fixture
def jupyterlab(tmp_path):
    (tmp_path / "sliders.ipynb").write_bytes(NOTEBOOKS[-1].read_bytes())
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    options = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}"),
        *("--IdentityProvider.token=test", "--LabApp.expose_app_in_browser=True"),
        *("--LabApp.news_url=None", "--LabApp.extension_manager=readonly"),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        *(f"--LabApp.{name}_dir={tmp_path / name}" for name in ("workspaces", "user_settings")),
    ]
    server = subprocess.Popen([sys.executable, "-m", "jupyterlab", *options], cwd=tmp_path)
    try:
        for _ in range(300):
            with socket.socket() as client:
                if client.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.2)
        yield f"http://127.0.0.1:{port}/lab/tree/sliders.ipynb?token=test"
    finally:
        server.terminate()
        server.wait()


@needs_browser
@pytest.mark.skipif(find_spec("jupyterlab") is None, reason="needs the `notebooks` extra")
def test_a_slider_changes_the_policy_in_a_browser(jupyterlab):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = open_browser(playwright).new_page(viewport={"width": 1300, "height": 4000})
        page.set_default_timeout(120_000)
        page.goto(jupyterlab)
        page.get_by_text("Python 3 (ipykernel) | Idle").wait_for()
        page.evaluate("window.jupyterapp.commands.execute('notebook:run-all-cells').then(() => 0)")
        page.get_by_text("Pay at M2; t1 = 0.4511").wait_for()
        before = page.locator("img.widget-image").get_attribute("src")
        page.locator(".noUi-handle").first.drag_to(page.locator(".widget-readout").first)
        page.get_by_text("Pay at M1; t1 = 0.429").wait_for()
        page.locator(f'img.widget-image:not([src="{before}"])').wait_for()
        assert page.locator(".widget-readout").first.inner_text() == "0.040"
