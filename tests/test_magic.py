"""`%%verify`, in a real IPython shell."""

import json
import subprocess
import sys

from support import DATA

SESSION = r"""
import json, sys
from IPython.core.interactiveshell import InteractiveShell

shell = InteractiveShell.instance()
import ramp_sym

found = {"on import": shell.find_cell_magic("verify") is not None}
del shell.magics_manager.magics["cell"]["verify"]
shell.run_line_magic("load_ext", "ramp_sym")
shell.user_ns["lots"] = ramp_sym.load_scenario(sys.argv[1])
for name, cell in {
    "bare": "%%verify\n% ramp-sym: identity\nu + u = 2u",
    "markdown": "%%verify\n<!-- ramp-sym: identity -->\nFor $5: $$u + u = 3u$$",
    "strict": "%%verify --strict\n% ramp-sym: identity\n\\[u + u = 3u\\]",
    "variable": "%%verify --model lots\n% ramp-sym: objective\nZ = 0",
    "no file": "%%verify --model none.toml\nu = u",
}.items():
    done = shell.run_cell(cell)
    found[name] = done.result.equations[0].verdict if done.success else str(done.error_in_exec)
print("\n" + json.dumps(found))
"""


def test_a_cell_is_checked(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    command = [sys.executable, "-c", SESSION, DATA / "price-break.toml"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout.splitlines()[-1]) == {
        "on import": True,
        "bare": "proved",
        "markdown": "refuted",
        "strict": "the cell does not pass under --strict",
        "variable": "refuted",
        "no file": "none.toml: no such file or directory",
    }


def test_the_import_alone_loads_neither_ipython_nor_a_reader():
    code = "import sys, ramp_sym; print({'IPython', 'markdown_it', 'yaml'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
