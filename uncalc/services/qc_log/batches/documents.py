"""A batch as it is typed, which is all text, and what the page is told of each cell."""

from typing import Annotated, Literal

from pydantic import BaseModel, Field

from uncalc.models.fields import NAME_LENGTH

MAX_ANALYTES, MAX_SAMPLES = 500, 60

Text = Annotated[str, Field(max_length=NAME_LENGTH)]


class Cell(BaseModel):
    result: Text = ""
    parent: Text = ""
    reference: Text = ""
    """Empty for the material's."""
    units: Text = ""
    """Empty for the batch's usual units, or else the material's."""


class QCSample(BaseModel):
    """One column of the grid."""

    kind: Text
    code: Text
    matrix: Text
    material: Text = ""
    shares_parent: bool = False
    """It is a second spike of the sample that the column before it spiked."""
    cells: list[Cell] = Field(default=[], max_length=MAX_ANALYTES)


class BatchAnalyte(BaseModel):
    name: Text
    aliases: list[str] = []
    """Other names by which pasted rows may know it."""
    added: bool = False


class Batch(BaseModel):
    test_method: Text = ""
    date: Text = ""
    time: Text = ""
    name: Text = ""
    instrument: Text = ""
    units: Text = ""
    analytes: list[BatchAnalyte] = Field(default=[], max_length=MAX_ANALYTES)
    samples: list[QCSample] = Field(default=[], max_length=MAX_SAMPLES)


class CellFeedback(BaseModel):
    state: Literal["", "in", "out", "unjudged", "problem"] = ""
    text: str = ""
    """The recovery or the RPD or, until there is a result, the true value."""
    remark: str = ""
    part: str = ""
    """Which of the cell's parts has the problem."""
    assigned: str = ""
    units: str = ""


class BatchFeedback(BaseModel):
    cells: list[list[CellFeedback]]
    """For each sample, for each analyte."""
    analytes: list[str]
    results: int
    out_of_control: int
    problems: int
    lacks_units: bool
