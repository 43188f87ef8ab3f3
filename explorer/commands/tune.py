"""The `tune` subcommand, which searches for the method and parameters that suit a file best."""

import dataclasses
import warnings
from argparse import ArgumentParser, Namespace

from explorer.commands.flags import add_file_flags, add_json_flag
from explorer.commands.method_flags import add_log_flag, chosen_log, method_flags
from explorer.commands.saved_work import open_input
from explorer.commands.terminal import print_json, print_table, progress
from explorer.engine import ParameterError, tune
from explorer.engine.tuning.folds import NO_GROUPS, find_optimism, natural_groups
from explorer.engine.tuning.search import Tuning
from explorer.engine.tuning.trials import Trial, ties_among, trial_of
from explorer.engine.tuning.validation import Evaluation, ScoreWarning


def add_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--budget",
        type=float,
        metavar="SECONDS",
        help="how long to search; default: 17 seconds, and more for large data sets",
    )
    add(
        "--seed",
        type=int,
        default=0,
        metavar="N",
        help="the random seed that splits the nodes for cross-validation; default: 0",
    )
    add(
        "--blocked",
        action="store_true",
        help="test by leaving out whole areas, which is fairer for survey lines and clusters",
    )
    add(
        "--grouped",
        action="store_true",
        help="test by leaving out whole boreholes, survey lines or clusters",
    )
    add("--scheduler", metavar="ADDRESS", help="run the trials on this Dask cluster")
    add_log_flag(parser)
    add_json_flag(parser)
    add_file_flags(parser)


def run(options: Namespace) -> None:
    with progress("Tuning"), warnings.catch_warnings():
        warnings.simplefilter("ignore", ScoreWarning)  # the report includes these warnings
        points, saved, score = open_input(options)
        notes = list(points.notes)
        log = chosen_log(options, bool(saved and saved.log))
        if options.blocked or options.grouped:
            score = "groups" if options.grouped else "blocks"
        groups = natural_groups(points.plane_points) if score == "groups" else None
        if score == "groups" and groups is None:
            raise ParameterError(f"{NO_GROUPS} Use --blocked instead.")
        gradients = None if saved and not saved.use_gradients else points.plane_gradients
        result = tune(
            points.plane_points,
            points.values,
            options.seed,
            budget=options.budget,
            blocked=score == "blocks",
            gradients=gradients,
            scheduler=options.scheduler,
            log=log,
            groups=groups,
        )
        data = Evaluation.of(points.plane_points, points.values, gradients, log)
        evaluation = data.on_usual_folds(score == "blocks", options.seed, groups)
        log_flag = " --log" if log else " --no-log" if options.no_log else ""
        leaders = {
            method_flags(each) + log_flag: trial_of(evaluation, each)
            for each in (result.best, *result.runners_up)
        }
        if optimism := find_optimism(evaluation.points, evaluation.held_out):
            advice = " --grouped or --blocked gives a fairer test." if groups is None else ""
            notes.append(optimism.explanation + advice)
        report = _report(result, leaders) | {"basis": evaluation.basis(), "notes": notes}
    if options.json:
        print_json(report)
        return
    print("".join(f"- {note}\n" for note in notes))
    _print_verdict(result, leaders, evaluation.basis())


def _report(result: Tuning, leaders: dict[str, Trial]) -> dict[str, object]:
    names = ("rmse", "standard_error", "mae", "bias", "max_error", "uncovered")
    score = {name: getattr(result.score, name) for name in names}
    tied = ties_among(leaders.values())
    return {
        "best": {"method": result.best.key, "parameters": dataclasses.asdict(result.best)},
        "score": score | {"points": len(result.unseen), "reportable": result.is_reportable},
        "leaders": [
            {"flags": flags, **trial.row(), "ties": trial.candidate in tied}
            for flags, trial in leaders.items()
        ],
        "complete": result.complete,
        "trials": result.trials.to_dict("records"),
    }


def _print_verdict(result: Tuning, leaders: dict[str, Trial], basis: str) -> None:
    tied, rows = ties_among(leaders.values()), []
    for flags, trial in leaders.items():
        scores, mark = trial.validation, " *" if trial.candidate in tied else ""
        error = f"{scores.rmse:.4g} ± {scores.standard_error:.2g}{mark}" if scores else "refused"
        rows.append((trial.candidate.title, error, flags))
    print_table(("Method", "RMS error", "Flags for the grid command"), rows)
    print(f"Scored {basis}. A * marks the best method and any that tie with it.")
    print(f"\nChosen after {len(result.trials):,} trials: {result.best!r}")
    if result.is_reportable:
        score = result.score
        uncovered = f", {score.uncovered:,} of which got no prediction" if score.uncovered else ""
        print(
            f"The error to report: {score.rmse:.4g} ± {score.standard_error:.2g}, at "
            f"{len(result.unseen):,} nodes that were set aside before the search{uncovered}."
        )
    if not result.complete:
        print("The search ran out of time. A larger --budget may find better settings.")
