"""The example protocols that come with psychsim."""

from pathlib import Path


def shipped_protocols() -> dict[str, Path]:
    package = Path(__file__).parent.parent
    # A wheel holds them in the package; a checkout keeps them beside it.
    folder = package / "shipped" if (package / "shipped").is_dir() else package.parent / "protocols"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def summary(path: Path) -> str:
    """A shipped protocol's first line, which is a comment that says what it shows."""
    return path.read_text(encoding="utf-8").partition("\n")[0].removeprefix("# ")
