"""Refusals that an answer from the user settles, without a change to the file. A page turns each into a control."""

from collections.abc import Sequence

from ssnd.errors import InputError


class SettingNeededError(InputError):
    """The files leave something open. `settings` names it: fields of `Dialect`, or "outsourcing_cost"."""

    def __init__(self, message: str, settings: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.settings = tuple(settings)


class ColumnNeededError(InputError):
    """No heading, or more than one, stands for a column.

    Attributes
    ----------
    column, meaning
        Our name for the column, and a sentence on what it holds.
    headings
        Those to choose from.
    """

    def __init__(self, message: str, column: str = "", meaning: str = "", headings: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.column, self.meaning, self.headings = column, meaning, tuple(dict.fromkeys(filter(None, headings)))
