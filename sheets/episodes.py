"""Tells a list of one show's episodes from a list of shows."""

from sheets.cells import text_of
from sheets.headers import Table, header_key

_COUNTERS = {"noinseason", "noinseries", "nooverall", "episode", "episodeno", "episodenumber", "ep", "epno", "prodcode"}
_CREDITS = {"directedby", "writtenby"}


def names_episodes(table: Table, column: int) -> bool:
    """Whether the column that passes for the show's holds episodes' titles, or the numbers of their seasons."""
    keys = set(map(header_key, table.headers))
    key, cells = header_key(table.headers[column]), [text_of(cell) for cell in table.sample(column)]
    if key == "series":  # British for a season
        return "title" in keys and sum(cell.isdigit() and len(cell) < 3 for cell in cells) > 0.4 * len(cells)
    if key in ("episodetitle", "episodename"):
        return True
    has_episode_names = any(
        header_key(header) == "episode" and table.mostly(each, lambda cell: text_of(cell)[-1:].isalpha())
        for each, header in enumerate(table.headers)
    )
    if key not in ("title", "name") or has_episode_names or keys & {"channel", "rank"}:
        return False
    in_quotes = table.mostly(column, lambda cell: text_of(cell).startswith(('"', "“")))
    is_listed = keys & _COUNTERS or keys >= _CREDITS or ("no" in keys and in_quotes)
    return bool(is_listed) and len(set(cells)) > 0.6 * len(cells)  # the parts of a story share a title
