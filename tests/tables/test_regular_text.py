import csv
import io
import random

from hypothesis import given, settings
from hypothesis import strategies as st

from uncalc.tables import text
from uncalc.tables.regular_text import split_regular

CELL = (
    st.text("abµ1 ", max_size=20)
    | st.text('a,"', max_size=3)
    | st.sampled_from(['"a,b"', '""', '"a""b"', '"\n"'])
)


@settings(max_examples=300)
@given(st.lists(st.tuples(CELL, CELL), min_size=1, max_size=4), st.sampled_from(["\n", "\r\n", "\r"]))
def test_it_agrees_with_the_csv_module_or_declines(rows, ending):
    block = "".join(",".join(row) + ending for row in rows)
    if columns := split_regular(block, ","):
        found = [list(row) for row in zip(*(column.cells() for column in columns), strict=True)]
        assert found == list(csv.reader(io.StringIO(block, newline=""), strict=True))


def test_many_distinct_cells():
    generator = random.Random(1)
    cells = [str(generator.randrange(30_000)) * generator.randint(1, 4) for _ in range(50_000)]
    first, second = split_regular("".join(f'{cell},"x,{cell}"\r\n' for cell in cells), ",")
    assert (first.cells(), second.cells()) == (cells, [f"x,{cell}" for cell in cells])
    assert len(first.texts) == len(set(cells))


def test_regular_and_irregular_blocks_join(monkeypatch):
    monkeypatch.setattr(text, "SAMPLE_CHARACTERS", 20)
    monkeypatch.setattr(text, "BLOCK_CHARACTERS", 50)
    rows = [
        [str(n), "two\r\nlines" if n % 17 == 0 else "a,b", *(["c"] if n > 150 else [])] for n in range(200)
    ]
    csv.writer(stream := io.StringIO(newline="")).writerows(rows)
    assert text.read_text(stream, "log", ",").rows() == [[*row, ""][:3] for row in rows]
