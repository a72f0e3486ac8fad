"""`python -m hidimo notebooks`: put the notebooks where the user can edit them, and open JupyterLab."""

import shutil
from pathlib import Path

from hidimo.cli.parser import Parser
from hidimo.core import checks
from hidimo.core.errors import FolderError

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries them inside the package; a checkout has them beside it.
_PACKAGED = (_PACKAGE / "notebooks").is_dir()
NOTEBOOKS = (_PACKAGE if _PACKAGED else _PACKAGE.parent) / "notebooks"

# JupyterLab would otherwise ask its makers for news, updates and extensions.
_OFFLINE = {
    "news_url": None,
    "app_settings_dir": _PACKAGE / "notebook" / "static" / "jupyterlab",
    "check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
    "extension_manager": "readonly",
}


def main(arguments: list[str]) -> int:
    parser = Parser(
        "python -m hidimo notebooks",
        usage="%(prog)s [FOLDER] [--copy-only] [JUPYTERLAB OPTIONS]",
        description="Copy the notebooks into FOLDER, keeping any that are there, and open them in "
        "JupyterLab. FOLDER is ./notebooks by default; in a checkout, the checkout's own.",
        epilog="Other options, such as --no-browser or --port=8890, go to JupyterLab.",
        allow_abbrev=False,
    )
    parser.add_argument("--copy-only", action="store_true", help="copy them, and do not open JupyterLab")
    flags, rest = parser.parse_known_args(arguments)
    if rest and not rest[0].startswith("-"):
        folder = Path(rest.pop(0)).expanduser().absolute()
    else:
        folder = Path("notebooks").absolute() if _PACKAGED else NOTEBOOKS
    if flags.copy_only and rest:
        parser.error(f"--copy-only starts no JupyterLab, so leave out {' '.join(rest)}")
    if not flags.copy_only:
        for module in ("jupyterlab", "ipywidgets", "anywidget"):
            checks.installed(module, "notebook", "Opening the notebooks")

    names = sorted(path.name for path in NOTEBOOKS.glob("*.ipynb"))
    copied = _copy(names, folder)
    kept = f"; {len(names) - copied} were there already, and are unchanged" * (0 < copied < len(names))
    print(
        f"Copied {copied} of the notebooks to {folder}{kept}."
        if copied
        else f"The notebooks are in {folder}."
    )
    if not flags.copy_only:
        _open(folder, names[0], rest)
    return 0


def _copy(names: list[str], folder: Path) -> int:
    missing = [name for name in names if not (folder / name).exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in missing:
            shutil.copyfile(NOTEBOOKS / name, folder / name)
    except OSError as error:
        raise FolderError(
            f"Cannot copy the notebooks to {folder}: {error.strerror}. Name another folder."
        ) from None
    return len(missing)


def _open(folder: Path, first: str, options: list[str]) -> None:
    from jupyterlab.labapp import LabApp

    settings = {f"LabApp.{key}": value for key, value in _OFFLINE.items()}
    settings |= {"LabApp.default_url": f"/lab/tree/{first}", "ServerApp.root_dir": str(folder)}
    given = {option.lstrip("-").partition("=")[0] for option in options}
    LabApp.launch_instance(
        [*(f"--{key}={value}" for key, value in settings.items() if key not in given), *options]
    )
