"""The formats and the style in which a command draws its plots."""

from collections.abc import Sequence
from dataclasses import dataclass

from windcli.core.errors import InputError

FIGURE_FORMATS = ("png", "pdf", "svg")
SCREEN, PAPER = FIGURE_STYLES = ("screen", "paper")


@dataclass(frozen=True)
class Figures:
    """The formats and the style of the plots. It is false if there is nothing to draw."""

    formats: tuple[str, ...] = ("png",)
    style: str = SCREEN

    def __bool__(self) -> bool:
        return bool(self.formats)


PNG, NO_FIGURES = Figures(), Figures(())


def figure_formats(
    figures: str | Sequence[str] | None, no_plots: bool, style: str | None = None
) -> Figures:
    """Parse a text such as `pdf,svg`. The paper style adds PDF unless formats are named."""
    if no_plots and (figures or style):
        flag = "--figures" if figures else "--style"
        raise InputError(f"{flag} asks for plots and --no-plots for none. Drop one of them.")
    style = figure_style(style)
    text = figures if isinstance(figures, str) else ",".join(figures or ())
    default = "png,pdf" if style == PAPER else "png"
    names = [name.strip().lower() for name in (text or default).split(",")]
    for name in names:
        if name not in FIGURE_FORMATS:
            raise InputError(f"--figures {name}: unknown format. Choose png, pdf or svg.")
    return NO_FIGURES if no_plots else Figures(tuple(dict.fromkeys(names)), style)


def figure_style(style: str | None) -> str:
    name = (style or SCREEN).strip().lower()
    if name not in FIGURE_STYLES:
        raise InputError(f"--style {style}: unknown style. Choose screen or paper.")
    return name
