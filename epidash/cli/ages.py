"""The options for age groups, measures and campaigns, and the commands about them."""

import re
from typing import TYPE_CHECKING, Any

import click

from epidash.cli.output import print_csv, print_notes
from epidash.errors import InputError

if TYPE_CHECKING:
    from epidash.models.declaration import Model
    from epidash.simulation.ages.groups import AgeGroups
    from epidash.simulation.campaigns import Campaign
    from epidash.simulation.schedule import Intervention

_MEASURE = re.compile(
    r"(?P<kind>[\w-]+)(?::(?P<ages>[^=@]+))?(?:=(?P<strength>[^@]+))?"
    r"@(?P<start>.+?)(?:\.\.(?P<end>.+))?"
)
_WRITTEN_AS = {
    "--campaign": "start=30 doses=5000 order=60+",
    "--extra-beds": "start=2024-01-31 beds=40",
    "--goal": "level=0.1 until=2024-03-31",
}
_BY_BAND = "BAND=VALUE,..."
GROUP_OPTIONS = {
    "ages": click.option(
        "--ages",
        metavar="COUNTRY",
        help="Age groups with a country's people and contacts, such as DEU; see `epidash ages`.",
    ),
    "bands": click.option("--bands", metavar="0,20,60", help="The first age of each band."),
    "age_population": click.option(
        "--age-population", metavar="N|FILE", help="Your own population: a total, or by age."
    ),
    "age_year": click.option(
        "--age-year", metavar="YEAR", help="The year of the country's population, 2020 to 2030."
    ),
    "contacts": click.option(
        "--contacts",
        multiple=True,
        metavar="[SETTING=]FILE",
        help="Your own contact matrices, in place of --ages. They need --age-population FILE.",
    ),
}
RISK_OPTIONS = {
    "risks": click.option(
        "--risks", metavar="DISEASE", help="Published risks by age: covid-19 or influenza."
    ),
    "susceptibility": click.option(
        "--susceptibility", metavar=_BY_BAND, help="Relative susceptibility, as in 0-19=0.5."
    ),
    "immune": click.option(
        "--immune", metavar=_BY_BAND, help="The share immune on day 0, as in 60+=0.7."
    ),
    "by_age": click.option(
        "--by-age", multiple=True, metavar=f"NAME:{_BY_BAND}", help="A parameter's values by age."
    ),
}
campaign_option = click.option(
    "--campaign",
    "campaigns",
    multiple=True,
    metavar="'start=DAY doses=N ...'",
    help="Vaccinate. Also order=75+,60-74, uptake, delay, efficacy, severe_efficacy, waning "
    "and end.",
)
ACTION_OPTIONS = (
    click.option(
        "--measure",
        "measures",
        multiple=True,
        metavar="KIND[=STRENGTH]@START[..END]",
        help="With ages: close-schools, work-from-home, limit-contacts, or shield:70+.",
    ),
    campaign_option,
)


def age_groups(model: "Model", given: dict[str, Any]) -> "AgeGroups | None":
    """The groups that the options of `GROUP_OPTIONS` and `RISK_OPTIONS` describe, if any."""
    given = {name: value for name, value in given.items() if value not in (None, ())}
    if not given:
        return None
    from epidash.scenarios.ages import AgesEntry, OwnAges
    from epidash.simulation.ages.files import read_contacts, read_population

    if ("ages" in given) == ("contacts" in given):
        raise InputError("Age groups need either --ages, such as --ages DEU, or --contacts FILE.")
    total, people = given.get("age_population"), None
    if total is not None and not re.fullmatch(r"[-+\d.,e]*", total):
        people, total = read_population(total), None
    files: dict[str, str] = {}
    for text in given.get("contacts", ()):
        setting, path = text.split("=", 1) if re.match(r"\w+=", text) else ("all", text)
        if files.setdefault(setting, path) != path:
            raise InputError("Give each file of --contacts its own setting, as in school=FILE.")
    tables = [text.partition(":") for text in given.get("by_age", ())]
    fields: dict[str, Any] = {
        "country": given.get("ages"),
        "breaks": given.get("bands"),
        "population": total,
        "year": given.get("age_year"),
        "own": OwnAges.of(people, read_contacts(files)),
        "risks": given.get("risks"),
        "by_age": {name.strip(): _by_band("--by-age", table) for name, __, table in tables},
        **{k: _by_band(f"--{k}", given[k]) for k in ("susceptibility", "immune") if k in given},
    }
    return AgesEntry.checked({k: v for k, v in fields.items() if v is not None}).groups(model)


def measure_fields(option: str, text: str) -> dict[str, Any]:
    """The arguments of `measure` in an option such as --measure."""
    if (match := _MEASURE.fullmatch(text.strip())) is None:
        raise InputError(
            f"{option} “{text}” cannot be read. Write it as close-schools@30..90 or "
            "shield:70+=0.6@2020-03-24."
        )
    return match.groupdict()


def read_measure(text: str) -> "Intervention":
    from epidash.simulation.ages.measures import measure

    return measure(**measure_fields("--measure", text))


def named_values(option: str, text: str) -> dict[str, str]:
    """The entries of an option that is written as NAME=VALUE NAME=VALUE."""
    # A new entry begins at each NAME=, so that an order may hold commas and spaces.
    before, *parts = re.split(r"(?:^|[\s,;]+)([\w-]+)=", text.strip())
    if before:
        raise InputError(f"{option} “{text}” cannot be read. Write it as '{_WRITTEN_AS[option]}'.")
    return dict(zip((name.replace("-", "_") for name in parts[::2]), parts[1::2], strict=True))


def read_campaign(text: str) -> "Campaign":
    from epidash.scenarios.ages import CampaignEntry

    return CampaignEntry.checked(named_values("--campaign", text)).to_campaign()


def _by_band(option: str, text: str) -> dict[str, str]:
    pairs = [entry.partition("=") for entry in text.split(",")]
    if not all(equals for __, equals, __ in pairs) or len({p[0] for p in pairs}) < len(pairs):
        raise InputError(
            f"{option} “{text}” cannot be read. Give each band once: 0-59=0.1,60+=0.7."
        )
    return {band.strip(): value.strip() for band, __, value in pairs}


@click.command("ages")
@click.argument("ages", metavar="[COUNTRY]", required=False)
@GROUP_OPTIONS["bands"]
@GROUP_OPTIONS["age_population"]
@GROUP_OPTIONS["age_year"]
@GROUP_OPTIONS["contacts"]
def ages(**given: Any) -> None:
    """List the countries, or print the people and daily contacts of age groups as CSV."""
    import pandas as pd

    from epidash.models.registry import get_model
    from epidash.simulation.ages.countries import country_names

    if (groups := age_groups(get_model("sir"), given)) is None:
        print_csv(pd.Series(country_names(), name="name").rename_axis("country").to_frame())
        return
    table = pd.concat(groups.contacts, names=["setting", "age_person"])
    table.insert(0, "people", [*groups.people] * len(groups.contacts))
    print_csv(table)
    print_notes(groups.warnings({}))


COMMANDS = [ages]
