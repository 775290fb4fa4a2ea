"""The refusals that are particular to SPC."""

from collections.abc import Iterator
from contextlib import contextmanager

from gaugeline.kernel.refusals import Refusal
from gaugeline.stats import NoVariation, TooLittleData


class WrongMeasurementCount(Refusal):
    pass


class WrongProvider(Refusal):
    pass


class NodeInUse(Refusal):
    pass


class HasSamples(Refusal):
    pass


class NameTaken(Refusal):
    pass


class Archived(Refusal):
    pass


class AlreadyAcknowledged(Refusal):
    pass


class TooFewSamples(Refusal):
    pass


class GaugeTooCoarse(Refusal):
    pass


class OutOfIds(Refusal):
    pass


@contextmanager
def estimating() -> Iterator[None]:
    """Samples that give no sigma are refused in the domain's words."""
    try:
        yield
    except NoVariation as error:
        raise GaugeTooCoarse(str(error)) from error
    except TooLittleData as error:
        raise TooFewSamples(str(error)) from error
