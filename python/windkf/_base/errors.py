"""What windkf raises and warns of."""


class WindkfError(Exception):
    """Base of every error that windkf raises on purpose."""


class InputError(WindkfError, ValueError):
    """A file or argument cannot be used. The message names it, the field and the cause."""


class NumericalError(WindkfError, ArithmeticError):
    """An equation has no usable solution, or a filter cannot go on. A filter keeps the state it had."""


class DivergenceWarning(RuntimeWarning):
    """A filter's readings keep falling far outside its own uncertainty."""
