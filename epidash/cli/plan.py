"""`epidash plan`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from epidash.cli.ages import campaign_option, measure_fields, named_values
from epidash.cli.output import print_csv, print_notes, replace_file, show_progress
from epidash.cli.selection import day_of, read_age_groups, read_with_regions, with_files
from epidash.errors import InputError, input_error
from epidash.i18n import _

if TYPE_CHECKING:
    import pandas as pd

    from epidash.scenarios.plan import PlanScenario
    from epidash.views.plan.view import PlanView

_TABLES = ("days", "weeks", "chances", "averted", "assumptions", "track-record")


@click.command("plan")
@click.option("--beds", metavar="N", help="Your beds for this disease, intensive care included.")
@click.option("--icu-beds", metavar="N", help="Those of them in intensive care.")
@click.option("--patients", metavar="N", help="Those in hospital on the day of the last report.")
@click.option("--icu-patients", metavar="N", help="Those of them in intensive care.")
@click.option("--days", type=int, default=182, show_default=True, help="How far ahead.")
@click.option(
    "--reduce",
    "measures",
    multiple=True,
    metavar="KIND[=STRENGTH]@START[..END]",
    help="cut-transmission, close-schools, work-from-home, limit-contacts, or shield:70+.",
)
@campaign_option
@click.option(
    "--extra-beds",
    multiple=True,
    metavar="'start=DAY beds=N ...'",
    help="Add beds. Also icu_beds and end.",
)
@click.option(
    "--assume",
    multiple=True,
    metavar="NAME=LOW[..HIGH]",
    help="Your own range, as in stay=5..9. --table assumptions lists the names.",
)
@click.option(
    "--goal",
    metavar="'level=0.1 until=DAY ...'",
    help="Add the weakest measure that keeps the chance of too few beds under the level. Also "
    "kind, ages and start.",
)
@click.option("--country", default="DEU", show_default=True, help="Whose ages and contacts.")
@click.option("--as-of", metavar="DATE", help="Use only what was known on this day.")
@click.option("--incomplete-days", type=int, metavar="N", help="Leave out the last N days.")
@click.option("--si-mean", type=float, metavar="DAYS", help="Mean of your own serial interval.")
@click.option("--si-sd", type=float, metavar="DAYS", help="Its standard deviation.")
@click.option("--seed", type=click.IntRange(min=0), default=0, show_default=True)
@click.option("--table", "show", type=click.Choice(_TABLES), default="days", show_default=True)
@click.option(
    "--save",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Also save the plan as a scenario, for the dashboard and `epidash report`.",
)
@with_files
def plan(
    files: tuple[str, ...], selection: dict[str, Any], show: str, save: Path | None, **options: Any
) -> None:
    """Say whether the beds will suffice, and print the plan's ranges as CSV."""
    from epidash.scenarios.files import scenario_file
    from epidash.views.plan.goal import goal_section
    from epidash.views.plan.summary import summary
    from epidash.views.plan.view import plan_view

    if save and save.exists() and any(Path(own).exists() and save.samefile(own) for own in files):
        raise input_error("The scenario would overwrite “{name}”. Give it another name.", name=save)
    scenario = _scenario_of(files, selection, **options)
    if scenario.goal:
        section, found = goal_section(scenario)
        print_notes(section.paragraphs)
        measures = (*scenario.measures, *filter(None, [found]))
        scenario = scenario.model_copy(update={"measures": measures, "goal": None})
    view = plan_view(scenario)
    table, answer = _table(view, show), summary(view)
    if save:
        replace_file(save, scenario_file(scenario))
    print_csv(table)
    print_notes(dict.fromkeys([" ".join(answer.findings), *answer.warnings, *view.plan.notes]))


def _scenario_of(
    files: tuple[str, ...],
    selection: dict[str, Any],
    *,
    measures: tuple[str, ...],
    campaigns: tuple[str, ...],
    extra_beds: tuple[str, ...],
    assume: tuple[str, ...],
    goal: str | None,
    as_of: str | None,
    **fields: Any,
) -> "PlanScenario":
    from epidash.planning.measures import PLAN_MEASURES
    from epidash.scenarios.data import data_fields
    from epidash.scenarios.plan import PlanScenario, entered_day

    entries = [measure_fields("--reduce", text) for text in measures]
    for entry in entries:
        usual = PLAN_MEASURES.get(entry["kind"])
        entry["strength"] = entry["strength"] or (usual and usual.strength)
    fields |= {
        "measures": entries,
        "campaigns": [named_values("--campaign", text) for text in campaigns],
        "extra_beds": [named_values("--extra-beds", text) for text in extra_beds],
        "assumptions": dict(map(_own_range, assume)),
        "goal": None if goal is None else named_values("--goal", goal),
        "last_day": None if as_of is None else entered_day(day_of(as_of)),
    }
    cases, regions = read_with_regions(*files, **selection)
    by_age = read_age_groups(files, **selection)
    return PlanScenario.checked(
        data_fields(cases, regions)
        | _with_numbers(fields)
        | {"by_age": data_fields(cases, by_age)["regions"]}
    )


def _with_numbers(part: Any) -> Any:
    """Typed numbers as numbers, so that a saved scenario shows them as the page does."""
    if isinstance(part, dict):
        texts = ("name", "ages", "order")
        return {key: own if key in texts else _with_numbers(own) for key, own in part.items()}
    if isinstance(part, list):
        return list(map(_with_numbers, part))
    is_number = isinstance(part, str) and re.fullmatch(r"-?[0-9]*\.?[0-9]+", part)
    return float(part) if is_number else part


def _own_range(text: str) -> tuple[str, list[str]]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--assume “{text}” cannot be read. Write it as stay=7 or stay=5..9.")
    low, __, high = value.partition("..")
    return name.strip().replace("-", "_"), [low, high or low]


def _table(view: "PlanView", show: str) -> "pd.DataFrame":
    import pandas as pd

    from epidash.inference.ranges import ranges
    from epidash.planning.track_record import track_record

    plan, names = view.plan, view.quantities
    if show in ("days", "weeks"):
        paths = plan.samples.__getitem__ if show == "days" else view.weekly
        table = pd.concat({name: ranges(paths(name)) for name in names}, names=["quantity"])
        return table.reset_index(level=0)
    if show == "averted":
        found = ranges(pd.DataFrame({name: plan.averted(name) for name in names}).T)
        return found.rename_axis("quantity")
    if show == "chances":
        parts = [plan.overflow(), *(plan.overflow(k).add_prefix(f"{k}_") for k in view.kinds)]
        return pd.concat(parts, axis=1)
    if show == "assumptions":
        rows = {
            own.key: (own.low, own.high, *item.peaks, *(item.chances or [None] * 2), own.source)
            for item in plan.assumptions
            for own in [item.assumption]
        }
        ends = [f"{what}_if_{end}" for what in ("beds", "chance") for end in ("low", "high")]
        table = pd.DataFrame.from_dict(rows, "index", columns=["low", "high", *ends, "source"])
        return table.rename_axis("assumption")
    if (record := track_record(view.inputs, show_progress(_("Track record")))) is None:
        raise input_error("The file is too short to test past plans on it.")
    return record.scores.assign(quantity=record.quantity)


COMMANDS = [plan]
