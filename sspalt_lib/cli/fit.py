"""`sspalt fit`: fit a model to a file.

Its steps can be called apart: `parse`, `read_file`, `analyse`, and `fit_report.as_text`.
"""

import argparse
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from sspalt_lib.cli import fit_answers, fit_model, fit_report, fit_stress
from sspalt_lib.cli.fit_report import Analysis
from sspalt_lib.cli.report.page import as_html
from sspalt_lib.core.errors import DataError
from sspalt_lib.core.files import write_whole
from sspalt_lib.data.reading import read
from sspalt_lib.data.reading.columns import Reading
from sspalt_lib.data.reading.sources import Source
from sspalt_lib.data.reading.vocabulary import HEADINGS
from sspalt_lib.fitting.fit import fit
from sspalt_lib.intervals.confidence import SIDES

_FOR_PROGRAMMERS = (DeprecationWarning, PendingDeprecationWarning, FutureWarning, ResourceWarning)
_EXAMPLES = """examples:
  sspalt fit test.csv --distribution weibull
  sspalt fit test.csv --distribution weibull --model trv --change-times 96
  sspalt fit test.xlsx --distribution weibull --model ce --change-times 96 \\
      --stresses 2.25 2.44 --use-stress 2 --relationship inverse-power
  sspalt fit test.csv --distribution lognormal --model ce --column stress=celsius \\
      --use-stress 10 --relationship arrhenius --unit C --report report.html
  sspalt fit test.csv --distribution weibull --model ce --profiles steps.csv \\
      --use-stress 40 3.3 --relationship arrhenius inverse-power --unit C"""


def add_to(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "fit",
        help="fit a model to a CSV, TSV or xlsx file",
        description="Fit a model by maximum likelihood, and estimate life at use stress.",
        epilog=_EXAMPLES,
        usage="%(prog)s FILE --distribution NAME [options]",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    file = parser.add_argument(
        "file", metavar="FILE", help="a table of times and statuses; - for a pipe"
    )
    fit_model.add_options(parser.add_argument_group("the model"))
    fit_stress.add_options(parser.add_argument_group("the stress, for --model ce"), file)
    _add_file_options(parser.add_argument_group("the file, where it cannot be guessed"))
    _add_report_options(parser.add_argument_group("the report"))
    parser.set_defaults(run=run)


def _add_file_options(options: Any) -> None:
    options.add_argument(
        "--column",
        nargs="+",
        action="extend",
        default=[],
        metavar="ROLE=HEADING",
        help=f"the roles are {', '.join(HEADINGS)}; ROLE= leaves one out",
    )
    options.add_argument(
        "--failed", nargs="+", action="extend", metavar="VALUE", help="the status of a failure"
    )
    options.add_argument(
        "--censored", nargs="+", action="extend", metavar="VALUE", help="the status of a survivor"
    )
    options.add_argument("--decimal", metavar="MARK", help="the decimal mark: . or ,")
    options.add_argument("--encoding", metavar="NAME", help="such as cp1251")
    options.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")


def _add_report_options(options: Any) -> None:
    options.add_argument(
        "--quantiles",
        nargs="+",
        type=float,
        default=[0.1, 0.5],
        metavar="P",
        help="shares failed at use stress (default: 0.1 0.5, the B10 and the median life)",
    )
    options.add_argument(
        "--times", nargs="+", type=float, metavar="TIME", help="give the reliability at these"
    )
    options.add_argument("--level", type=float, default=0.95, help="of the limits (default: 0.95)")
    options.add_argument(
        "--side", choices=SIDES, default="both", help="give one bound, or both (the default)"
    )
    options.add_argument(
        "--method",
        choices=["log-wald", "wald", "profile"],
        default="log-wald",
        help="of the limits (default: log-wald)",
    )
    options.add_argument("--json", action="store_true", help="print JSON, for other programs")
    options.add_argument(
        "--report", metavar="FILE", help="also write an HTML file, with the plots and the data"
    )


def run(arguments: argparse.Namespace) -> None:
    if arguments.report is not None:
        _check_report(arguments)
    reading = read_file(arguments, sys.stdin.buffer if arguments.file == "-" else arguments.file)
    shown = False
    try:
        analysis = analyse(arguments, reading)
        print(fit_report.as_json(analysis) if arguments.json else fit_report.as_text(analysis))
        shown = not arguments.json
        if arguments.report is not None:
            name = "standard input" if arguments.file == "-" else Path(arguments.file).name
            page = as_html(analysis, name)
            write_whole(Path(arguments.report).expanduser(), page.encode("utf-8", "replace"))
    finally:
        # JSON goes to another program, and a misread file may be why a fit failed.
        for doubt in [] if shown else reading.doubts:
            print(f"sspalt: {doubt}", file=sys.stderr)


def _check_report(arguments: argparse.Namespace) -> None:
    """Keep a slip in the options from writing the report over the data."""
    report = Path(arguments.report).expanduser()
    inputs = [Path(name).expanduser() for name in (arguments.file, arguments.profiles) if name]
    if report.exists() and any(path.exists() and report.samefile(path) for path in inputs):
        raise DataError("--report would overwrite a file that is being read. Give it a new name.")
    if report.suffix.lower() not in (".html", ".htm"):
        raise DataError("--report writes HTML, so give it a name such as report.html.")


def parse(options: Sequence[str]) -> argparse.Namespace:
    """Read the options that follow `sspalt fit FILE`, for a caller that has no command line."""
    commands = _RefusingParser(prog="sspalt").add_subparsers()
    add_to(commands)
    return commands.choices["fit"].parse_args(["-", *options])


class _RefusingParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise DataError(message)


def read_file(arguments: argparse.Namespace, source: Source) -> Reading:
    """Read a path, an open file or a DataFrame as the options say."""
    fit_model.check_options(arguments)
    return read(
        source,
        columns=fit_model.columns(arguments),
        failed=arguments.failed,
        censored=arguments.censored,
        decimal=arguments.decimal,
        encoding=arguments.encoding,
        sheet=arguments.sheet,
        wants_causes=fit_model.wants_causes(arguments),
        wants_stress=arguments.model == "ce" and not (arguments.stresses or arguments.profiles),
    )


def analyse(arguments: argparse.Namespace, reading: Reading) -> Analysis:
    """Fit the model that the options describe, and gather every warning on the way."""
    level, method, side = arguments.level, arguments.method, arguments.side
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        if units := reading.stress_units:
            fit_stress.check_columns(arguments, list(units), list(units.values()))
        model = fit_model.build(arguments, reading.data)
        fit_stress.check_time_unit(arguments, reading.time_unit)
        fixed = fit_model.fixed_values(arguments, model)
        if not reading.data.n_failed and len(fixed) < len(model.parameters):
            refusal = fit_answers.without_failures(model, reading.data, fixed, arguments)
            raise type(refusal)(" Warning: ".join([str(refusal), *_said(caught)]))
        result = fit(model, reading.data, fixed)
        parameters = result.params.to_frame().join(result.std_errors)
        parameters = parameters.join(result.conf_int(level, method, side=side)).astype(float)
        answers = fit_answers.answers(result, arguments)
    cautions = list(dict.fromkeys([*reading.doubts, *_said(caught)]))
    headings = list(reading.stress_units)
    if arguments.profiles:
        headings = fit_stress.schedules_of(arguments).headings
    quantiles = answers.lives[0].quantiles
    return Analysis(
        reading, result, parameters, quantiles, level, method, cautions, side, answers, headings
    )


def _said(caught: list[warnings.WarningMessage]) -> list[str]:
    return [str(w.message) for w in caught if not issubclass(w.category, _FOR_PROGRAMMERS)]
