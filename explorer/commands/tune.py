"""`shepard-explorer tune`."""

import dataclasses
from argparse import ArgumentParser, Namespace

from explorer.commands.flags import add_file_flags, add_json_flag, reading_flags
from explorer.commands.method_flags import add_log_flag, method_flags
from explorer.commands.terminal import print_json, print_table, progress
from explorer.data.reading.points import read_points
from explorer.engine import tune
from explorer.engine.tuning.search import Tuning
from explorer.engine.tuning.trials import Trial, ties_among, trial_of
from explorer.engine.tuning.validation import Evaluation


def add_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--budget", type=float, metavar="SECONDS", help="default: 17, and more for large sets")
    add("--seed", type=int, default=0, metavar="N", help="of the folds; default: 0")
    add("--blocked", action="store_true", help="hold out blocks: for survey lines and clusters")
    add("--scheduler", metavar="ADDRESS", help="run the trials on this Dask cluster")
    add_log_flag(parser)
    add_json_flag(parser)
    add_file_flags(parser)


def run(options: Namespace) -> None:
    with progress("Tuning"):
        points = read_points(options.file, **reading_flags(options))
        result = tune(
            points.plane_points,
            points.values,
            options.seed,
            budget=options.budget,
            blocked=options.blocked,
            gradients=points.plane_gradients,
            scheduler=options.scheduler,
            log=options.log,
        )
        data = Evaluation.of(
            points.plane_points, points.values, points.plane_gradients, options.log
        )
        evaluation = data.on_usual_folds(options.blocked, options.seed)
        methods = (result.best, *result.runners_up)
        leaders = {
            method_flags(each) + " --log" * options.log: trial_of(evaluation, each)
            for each in methods
        }
    basis = evaluation.basis(options.blocked)
    if options.json:
        print_json(_report(result, leaders) | {"basis": basis, "notes": points.notes})
        return
    print("".join(f"- {note}\n" for note in points.notes))
    _print_verdict(result, leaders, basis)


def _report(result: Tuning, leaders: dict[str, Trial]) -> dict[str, object]:
    names = ("rmse", "standard_error", "mae", "max_error", "uncovered")
    score, tied = (
        {name: getattr(result.score, name) for name in names},
        ties_among(leaders.values()),
    )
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
        scores, mark = trial.validation, " *" * (trial.candidate in tied)
        error = f"{scores.rmse:.4g} ± {scores.standard_error:.2g}{mark}" if scores else "refused"
        rows.append((trial.candidate.title, error, flags))
    print_table(("Method", "RMS error", "For the grid command"), rows)
    print(f"Scored {basis}. * is the best, or ties with it.")
    print(f"\nChosen after {len(result.trials):,} trials: {result.best!r}")
    if result.is_reportable:
        score = result.score
        uncovered = f", {score.uncovered:,} of them uncovered" if score.uncovered else ""
        print(
            f"The error to report: {score.rmse:.4g} ± {score.standard_error:.2g}, at "
            f"{len(result.unseen):,} nodes that were set aside before the search{uncovered}."
        )
    if not result.complete:
        print("The time ran out before the search did. A larger --budget may find better.")
