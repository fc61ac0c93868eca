"""The one exception that peckorder raises on purpose."""


class InputError(ValueError):
    """The data or the options cannot be used. The message says where, why and what to do."""
