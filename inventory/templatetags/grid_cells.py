"""The cells of a season's grids. There are thousands, and a template's loop would take most of the page's time."""

from collections.abc import Iterable
from html import escape

from django import template
from django.utils.safestring import SafeString

from core.templatetags.display import heat
from inventory.cells import Cell
from inventory.grid import GridCell

register = template.Library()

OFF_AIR = '<td class="dark"></td>'


@register.simple_tag
def figure_cells(cells: Iterable[GridCell], show_url: str) -> SafeString:
    def write(cell: GridCell) -> str:
        link = f'<a href="{escape(show_url)}weeks/{cell.week}/" tabindex="-1">{escape(cell.text)}</a>'
        return f'<td class="{heat(cell.share)}{" override" if cell.overridden else ""}">{link}</td>'

    return SafeString("".join(write(cell) if cell.text else OFF_AIR for cell in cells))


@register.simple_tag
def rate_cells(cells: Iterable[Cell | None]) -> SafeString:
    def write(cell: Cell) -> str:
        content = str(cell) if cell.editable else escape(str(cell))  # an input is markup already
        return f'<td class="override">{content}</td>' if cell.overrides else f"<td>{content}</td>"

    return SafeString("".join(write(cell) if cell else OFF_AIR for cell in cells))
