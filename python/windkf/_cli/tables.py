"""Tables in the terminal."""

from rich import box
from rich.console import Console
from rich.table import Table

from windkf._studies.evaluation.summary import Summary


def print_summary(summary: Summary, legend: str) -> None:
    table = Table("", box=box.HORIZONTALS, pad_edge=False, show_edge=False, collapse_padding=True)
    for column in summary.columns:
        table.add_column(column.replace(" ", "\n"), justify="right")
    for section in summary.sections:
        for row in section:
            table.add_row(*row)
        table.add_section()
    console = Console(markup=False, emoji=False, highlight=False)
    # A narrow terminal may fold the rows, but no figure is cut short.
    console.width = max(console.width, console.measure(table, options=console.options.update_width(1000)).maximum)
    for part in (summary.title, table, legend):
        console.print(part)
