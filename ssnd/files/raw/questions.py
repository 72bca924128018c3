"""Refusals that an answer from the user settles, without a change to the file. A page turns each into a control."""

from collections.abc import Sequence

from ssnd.errors import InputError


class QuestionError(InputError):
    """The files leave something open. `advice` ends the message, and says how to answer in a command."""

    def __init__(self, message: str, advice: str = "") -> None:
        super().__init__(f"{message} {advice}".rstrip())
        self.advice = advice

    @property
    def cause(self) -> str:
        """The message for a page, which has controls in place of options."""
        return str(self).removesuffix(self.advice).rstrip()


class SettingNeededError(QuestionError):
    """`settings` names what is open: fields of `Dialect`, or "outsourcing_cost"."""

    def __init__(self, message: str, settings: Sequence[str] = ()) -> None:
        flags = " and ".join(f"--{name.replace('_', '-')}" for name in settings)
        super().__init__(message, flags and f"In a command, use {flags}.")
        self.settings = tuple(settings)


class ColumnNeededError(QuestionError):
    """No heading, or more than one, stands for a column.

    Attributes
    ----------
    column, meaning
        Our name for the column, and a sentence on what it holds.
    headings
        Those to choose from.
    """

    def __init__(self, message: str, column: str = "", meaning: str = "", headings: Sequence[str] = ()) -> None:
        self.column, self.meaning, self.headings = column, meaning, tuple(dict.fromkeys(filter(None, headings)))
        advice = f"To name its heading in a command, use --column 'HEADING={column}'."
        super().__init__(message, advice if self.headings else "")
