"""One message for a saved model whose zip is whole, but whose content was changed."""

from collections.abc import Iterator
from contextlib import contextmanager

from windcli.core.errors import InputError

# What a missing key, another type or another shape raises in the code that reads a state.
_SYMPTOMS = (
    ArithmeticError, AttributeError, LookupError, MemoryError, RuntimeError, TypeError, ValueError,
)  # fmt: skip


@contextmanager
def refusing_damage() -> Iterator[None]:
    """Report an error in the block as a damaged model file.

    Every model lays out its own state, so no schema could check it first.
    """
    try:
        yield
    except InputError:
        raise
    except _SYMPTOMS as error:
        cause = str(error).partition("\n")[0]
        raise InputError(
            f"the model cannot forecast ({type(error).__name__}: {cause}). If its file was "
            "edited, write it again with 'windcli fit'. --debug shows where."
        ) from error
