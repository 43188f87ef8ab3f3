"""`shepard-explorer tune`."""

import dataclasses
from argparse import ArgumentParser, Namespace

from explorer.commands.flags import add_file_flags, add_json_flag, reading_flags
from explorer.commands.grid import method_flags
from explorer.commands.terminal import print_json, print_table, progress
from explorer.data.reading.points import read_points
from explorer.engine import tune


def add_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--budget", type=float, metavar="SECONDS", help="default: 17, and more for large sets")
    add("--seed", type=int, default=0, metavar="N", help="of the folds; default: 0")
    add("--blocked", action="store_true", help="hold out blocks: for survey lines and clusters")
    add("--scheduler", metavar="ADDRESS", help="run the trials on this Dask cluster")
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
        )
    best, score, trials = result.best, result.score, result.trials
    if options.json:
        scores = {name: getattr(score, name) for name in ("rmse", "mae", "max_error", "uncovered")}
        print_json(
            {
                "best": {"method": best.key, "parameters": dataclasses.asdict(best)},
                "score": scores | {"points": len(result.unseen)},
                "complete": result.complete,
                "notes": points.notes,
                "trials": trials.to_dict("records"),
            }
        )
        return
    print("".join(f"- {note}\n" for note in points.notes))
    leaders = trials.drop_duplicates("method")
    rows = [
        (row.method, row.setting, "refused" if row.failure else f"{row.rmse:.4g}", row.round)
        for row in leaders.itertuples()
    ]
    print_table(("Method", "Best setting", "RMSE", "Round"), rows)
    print(f"\nBest of {len(trials):,} trials: {best!r}")
    uncovered = f", {score.uncovered:,} uncovered" if score.uncovered else ""
    print(f"On {len(result.unseen):,} nodes that the search did not use: ", end="")
    print(f"RMSE {score.rmse:.4g}, mean error {score.mae:.4g}{uncovered}")
    if not result.complete:
        print("The time ran out before the search did. A larger --budget may find better.")
    print(f"For the grid command: {method_flags(best)}")
