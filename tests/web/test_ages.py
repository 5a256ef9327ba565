import html

from epidash import AgeGroups, Campaign, measure, simulate
from epidash.views.wording import format_people


def deaths(**actions):
    groups = AgeGroups.of_country("DEU", [0, 20, 60], 1_000_000).with_risks("covid-19", "seir-icu")
    return simulate("seir-icu", strata=groups, **actions)["deaths"][-1]


def test_closing_schools_is_compared_with_vaccinating_the_over_60s(dashboard):
    usual, closed = deaths(), deaths(interventions=[measure("close-schools", 60, 150)])
    vaccinated = deaths(campaigns=[Campaign(0, 5000, order="60+", severe_efficacy=0.9)])
    dashboard.open("seir")
    dashboard.choose("#model", "seir-icu")
    dashboard.headline("icu-peak")
    dashboard.tick("#with-ages")
    dashboard.enter("ages.breaks", "0, 60, 20")
    dashboard.wait_for_text("#age-remarks .problem", "must rise")
    dashboard.enter("ages.breaks", "0, 20, 60")
    dashboard.wait_for_headline("deaths", format_people(usual))
    dashboard.wait_for_text("#age-results table", "20-59")

    dashboard.unfold("comparison")
    dashboard.click("#add-measure summary")
    dashboard.click("#add-measure button")
    dashboard.wait_for_headline("deaths", format_people(closed))
    dashboard.enter("#current-name", "Schools")
    dashboard.click("#keep-scenario")
    dashboard.find(".kept-scenario")
    dashboard.click("#interventions .measures .button")
    dashboard.wait_for_text("#interventions .undo", "Removed: 1")
    dashboard.click("#add-campaign")
    dashboard.enter("campaigns.0.order", "60+")
    dashboard.enter("#current-name", "Over-60s")
    dashboard.wait_for_headline("deaths", format_people(vaccinated))

    averted = [f"{format_people(usual - total)} fewer deaths" for total in (closed, vaccinated)]
    for text in (*averted, "“Over-60s”, against", "Deaths averted per 1,000 doses"):
        dashboard.wait_for_text("#comparison", text)
    dashboard.click("#report-menu summary")
    report = html.unescape(dashboard.download("#report-html").read_text("utf-8"))
    for text in (*averted, "Attack rate by age", "Contacts in all settings", "Prem et al."):
        assert text in report

    dashboard.click("#interventions .undo .button")
    dashboard.find('[data-path="measures.0.strength"]')
    dashboard.tick("#with-ages")
    dashboard.wait_for_text(".sidebar", "are set aside: 2")
