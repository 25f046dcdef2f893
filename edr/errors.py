"""The errors a user can cause. Each message names the cause and the remedy, on one line."""


class EdrError(Exception):
    """Something about the input stops the work; the message is fit to show as it is."""


class FormatError(EdrError):
    """The file cannot be read as a recording."""


class SamplingRateError(FormatError):
    """The file does not say how fast it was sampled: pass ``fs``."""


class LimitError(EdrError):
    """The input is larger than this installation admits."""


class ParameterError(EdrError):
    """A setting is unknown or out of range."""


class UnavailableError(EdrError):
    """The recording cannot feed this analysis: too short, too few leads, no heartbeats."""
