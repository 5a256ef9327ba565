import re
from pathlib import Path

import epidash


def test_only_the_command_line_names_its_options_in_a_sentence():
    package = Path(epidash.__file__).parent
    sources = [path for path in package.rglob("*.py") if path.parent != package / "cli"]
    flag = re.compile(r'(?<!")"(?!")[^"`\n]*[a-z,] --[a-z]')
    assert [path.name for path in sources if flag.search(path.read_text("utf-8"))] == []


def test_the_command_line_adds_the_option_that_mends_an_error(cli, tmp_path):
    rows = "".join(f"2024-01-{day:02},{day}\n" for day in range(1, 29))
    (path := tmp_path / "town.csv").write_text(f"date,new_cases\n{rows}")
    refused = cli("rt", path)
    assert refused.exit_code == 2 and "command line: --disease" in refused.stderr
