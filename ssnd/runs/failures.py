"""Any failure, in a sentence."""

from ssnd.errors import InputError, RunError


def explain(error: Exception) -> str:
    if isinstance(error, InputError | RunError | OSError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The machine ran out of memory. Use fewer workers or a smaller case."
    return f"ssnd met an error that it did not expect ({type(error).__name__}: {error}). Please report it."
