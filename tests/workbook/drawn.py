"""Reading back what `wb.plot` drew."""

from matplotlib.figure import Figure


def new_axes():
    return Figure().subplots()


def drawn(ax, gid):
    (artist,) = (each for each in ax.get_children() if each.get_gid() == gid)
    return artist


def outline_of(fill):
    return fill.get_paths()[0].vertices


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def notes_of(ax):
    return "\n".join(text.get_text() for text in ax.texts)
