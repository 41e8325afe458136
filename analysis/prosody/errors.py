"""The one error that users read."""


class InputError(ValueError):
    """Input that cannot be used. The message is one sentence that names the cause and a way out."""
