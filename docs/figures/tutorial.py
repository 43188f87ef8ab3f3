"""The tutorial's pictures, from its own commands. Run `python -m docs.figures.tutorial`."""

import contextlib
import re
import shlex
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

from explorer.cli import main

DOCS = Path(__file__).parents[1]
_WIDEST = 1500


def follow_the_tutorial() -> None:
    """Run the tutorial's Python and its commands in order, in the present folder."""
    text = (DOCS / "tutorial.md").read_text(encoding="utf-8")
    for language, code in re.findall(r"```(python|sh)\n(.*?)```", text, re.DOTALL):
        if language == "python":
            exec(code, {})
            continue
        for line in code.replace("\\\n", " ").splitlines():
            program, *arguments = shlex.split(line)
            if (program, main(arguments)) != ("shepard-explorer", 0):
                raise RuntimeError(f"This command of the tutorial failed: {line}")


if __name__ == "__main__":
    with TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(DOCS.parent / "datasets", "datasets")
        follow_the_tutorial()
        (DOCS / "tutorial").mkdir(exist_ok=True)
        for path in Path().glob("*.png"):
            picture = Image.open(path).convert("RGB")
            picture.thumbnail((_WIDEST, _WIDEST))
            picture.save(DOCS / "tutorial" / f"{path.stem}.webp", quality=85)
