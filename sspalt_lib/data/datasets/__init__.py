"""Published life tests that come with the library."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from sspalt_lib.core import checks
from sspalt_lib.data.life_data import LifeData
from sspalt_lib.data.reading import read_data
from sspalt_lib.models.profiles import StepProfile

__all__ = ["Dataset", "load", "names"]


@dataclass(frozen=True)
class Dataset:
    """A bundled data set, with what is known of the test that produced it.

    Attributes
    ----------
    name
        What `load` calls it.
    description
        What was tested, and how.
    citation
        The original authors, and the place from which the figures were taken.
    time_unit
        The unit of the times.
    stress_unit
        The unit of the stresses, if there are any.
    profile
        The stress through time: one `StepProfile`, one for each group, or None.
    use_stress
        The stress in normal use, or None where there is no stress.

    Examples
    --------
    >>> bulbs = ss.datasets.load("light_bulbs")
    >>> bulbs.use_stress, bulbs.stress_unit, bulbs.path.name
    (2.0, 'V', 'light_bulbs.csv')
    """

    name: str
    description: str
    citation: str = field(repr=False)
    time_unit: str
    stress_unit: str | None = None
    profile: StepProfile | dict[str, StepProfile] | None = None
    use_stress: float | None = None

    @property
    def path(self) -> Path:
        """The CSV file that holds the data."""
        return Path(__file__).with_name(f"{self.name}.csv")

    @cached_property
    def data(self) -> LifeData:
        """The failures and the survivors."""
        return read_data(self.path)


def names() -> list[str]:
    """List the bundled data sets.

    Returns
    -------
    list of str
        What `load` accepts.

    Examples
    --------
    >>> ss.datasets.names()[:3]
    ['alta_step_voltage', 'bank_waiting', 'bladder_cancer']
    """
    return sorted(_catalogue())


def load(name: str) -> Dataset:
    """Return the bundled data set of that name.

    Parameters
    ----------
    name
        One of `names()`.

    Returns
    -------
    Dataset
        With its data, profile and citation.

    Examples
    --------
    >>> solar = ss.datasets.load("solar_lighting")
    >>> solar.data
    LifeData: 35 units, 31 failed, 4 censored
    """
    return _catalogue()[checks.one_of("The data set", name, names())]


def _constant(*stresses: int) -> dict[str, StepProfile]:
    return {str(stress): StepProfile([stress]) for stress in stresses}


def _catalogue() -> dict[str, Dataset]:
    """Build the entries afresh, so that no caller can alter another's copy."""
    entries = [
        Dataset(
            "solar_lighting",
            "35 solar lighting devices at 293 K, raised to 353 K after 500 hours and stopped "
            "at 600. Each failure has one of two causes.",
            "Han, D. and Kundu, D. (2015), IEEE Transactions on Reliability 64(1), 31-43; as "
            "listed in all_functions.R of "
            "github.com/kiranprajapat92/Exact-Bayesian-Design-SSALT-CR.",
            time_unit="hundreds of hours",
            stress_unit="K",
            profile=StepProfile([293, 353], [5]),
            use_stress=293.0,
        ),
        Dataset(
            "light_bulbs",
            "64 light bulbs, in two sets of 32, at 2.25 V, raised to 2.44 V after 96 hours and "
            "stopped at 140.",
            "Zhu, Y. (2010), Optimal Design and Equivalency of Accelerated Life Testing Plans, "
            "PhD thesis, Rutgers; as listed in Exponential_Test/Real_Data_Analysis.py of "
            "github.com/Juan-Manuel-Millan/ThesisJuan and data-raw/prepare_data.R of "
            "github.com/vksharma-bhu/Stagelife.",
            time_unit="hours",
            stress_unit="V",
            profile=StepProfile([2.25, 2.44], [96]),
            use_stress=2.0,
        ),
        Dataset(
            "alta_step_voltage",
            "11 electronic components run to failure on a voltage that climbs from 2 V to 7 V "
            "in steps. An illustration, not known to be a real experiment.",
            "ReliaSoft, Stress Profile Example, help for Weibull++/ALTA 8, "
            "help.synthesis8.com/weibull_alta8/time_varying_stress_example.htm.",
            time_unit="hours",
            stress_unit="V",
            profile=StepProfile([2, 3, 4, 5, 6, 7], [250, 350, 370, 380, 390]),
            use_stress=2.0,
        ),
        Dataset(
            "insulating_fluid",
            "76 specimens of insulating fluid, each held at one of seven voltages until it "
            "broke down. The source gives no use stress: 20 kV is a choice.",
            "Nelson, W. (1982), Applied Life Data Analysis, Wiley; from a listing of case0802 "
            "of the R package Sleuth3.",
            time_unit="minutes",
            stress_unit="kV",
            profile=_constant(26, 28, 30, 32, 34, 36, 38),
            use_stress=20.0,
        ),
        Dataset(
            "device_a",
            "165 devices held at one of four temperatures for 5,000 hours. None failed at the "
            "lowest, which is taken as the use stress.",
            "Meeker, W. Q. and Escobar, L. A. (1998), Statistical Methods for Reliability "
            "Data, Wiley, Example 19.5; as listed in "
            "reliawiki.com/index.php/Arrhenius-Lognormal_Model.",
            time_unit="hours",
            stress_unit="C",
            profile=_constant(10, 40, 60, 80),
            use_stress=10.0,
        ),
        Dataset(
            "bladder_cancer",
            "Remission times of 128 patients with bladder cancer. No stress was applied.",
            "Lee, E. T. and Wang, J. W. (2003), Statistical Methods for Survival Data Analysis, "
            "Wiley; as listed in man/goodness.fit.Rd of the R package AdequacyModel.",
            time_unit="months",
        ),
        Dataset(
            "bank_waiting",
            "Waiting times of 100 customers of a bank. No stress was applied.",
            "Ghitany, M. E., Atieh, B. and Nadarajah, S. (2008), Mathematics and Computers in "
            "Simulation 78, 493-506; as listed in R/waitingtimes.R of the R package DataSetsUni.",
            time_unit="minutes",
        ),
    ]
    return {entry.name: entry for entry in entries}
