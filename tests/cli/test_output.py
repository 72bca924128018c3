from ssnd.cli.output import print_table


def test_a_table_too_wide_for_the_terminal_comes_in_parts_with_every_number_whole(monkeypatch, capsys):
    for name, value in {"TTY_COMPATIBLE": "1", "COLUMNS": "40", "TERM": "xterm", "NO_COLOR": "1"}.items():
        monkeypatch.setenv(name, value)
    rows = [["150", method, *(f"{row},00{column}.25" for column in range(6))] for row, method in enumerate(["a", "b"])]
    print_table("Means", ["Size", "Method", *["Expected cost"] * 6], rows, range(2, 8))
    printed = capsys.readouterr().out
    assert all(cell in printed for row in rows for cell in row)
    assert printed.count("Method") == printed.count("150") / 2 == 3
