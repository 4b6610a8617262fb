"""Where the app's scripts, assets and sample networks are: inside an installed wheel, or in the checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
APP_ROOT = _PACKAGE / "bundle" if (_PACKAGE / "bundle").is_dir() else _PACKAGE.parent
ASSETS = _PACKAGE / "app" / "static"
SAMPLE_FOLDER = APP_ROOT / "sample_networks"
