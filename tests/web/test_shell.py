import base64

from selenium.webdriver import ActionChains, Keys

from epidash.figures.typeface import FONT_FILES
from epidash.views.reports import document_of
from epidash.web.tabs import read_state


def press(dashboard, *keys):
    ActionChains(dashboard.driver).send_keys(*keys).perform()


def focused(dashboard):
    return dashboard.driver.switch_to.active_element


def test_menus_and_sub_tabs_work_by_keyboard_and_looking_adds_nothing_to_the_report(dashboard):
    def open_menus():
        return len(dashboard.find_all(".menu[open]"))

    def report_has_sensitivity():
        sections = document_of(read_state(dashboard.state()).scenario()).sections
        return any(section.title.startswith("Sensitivity") for section in sections)

    dashboard.open("sir")
    groups = [group.text.split("\n") for group in dashboard.find_all("header nav > [role=group]")]
    assert [group[0] for group in groups] == ["Your data", "Models"]
    assert {"Forecast", "Fitting"} <= set(groups[0])

    dashboard.find("#report-menu summary").send_keys(Keys.DOWN, Keys.DOWN)
    assert focused(dashboard).text == "Word document"
    press(dashboard, Keys.UP, Keys.UP)
    assert focused(dashboard).text == "Excel workbook"
    press(dashboard, Keys.ESCAPE)
    assert (focused(dashboard).text, open_menus()) == ("Report", 0)
    press(dashboard, Keys.ENTER, Keys.END, Keys.TAB)
    assert (focused(dashboard).text, open_menus()) == ("Scenario", 0)
    press(dashboard, Keys.ENTER)
    dashboard.click("#scenario-menu input")
    assert open_menus() == 1
    dashboard.click("[data-headline]")
    assert open_menus() == 0
    picture = dashboard.export("svg").read_text("utf-8")
    assert base64.b64encode(FONT_FILES[400].read_bytes()).decode() in picture
    assert open_menus() == 0

    dashboard.find("[data-fold=more-charts] .js-plotly-plot")
    dashboard.click("[role=tab]")
    press(dashboard, Keys.RIGHT, Keys.RIGHT, Keys.RIGHT)
    assert focused(dashboard).get_attribute("aria-selected") == "false"
    press(dashboard, Keys.ENTER)
    dashboard.find("#sensitivity-results .js-plotly-plot")
    assert not dashboard.find_all("[role=tabpanel][hidden] :is(.chart, .field)")
    assert not report_has_sensitivity()
    tick = '[data-path="analyses.sensitivity.in_report"] input'
    assert not dashboard.find(tick).is_selected()
    dashboard.enter("analyses.sensitivity.percent", 20)
    assert dashboard.find(tick).is_selected()
    assert report_has_sensitivity()
    dashboard.click(tick)
    assert not report_has_sensitivity()
    assert dashboard.state()["analyses"]["sensitivity"]["percent"] == 20
    dashboard.driver.refresh()
    dashboard.wait_for_text("#sensitivity-results", "20%")


def test_dates_are_typed_and_picked_in_the_language_of_the_page(dashboard):
    box = '[data-path="start_date"]'

    def read(*texts):
        return dashboard.driver.execute_script("return arguments[0].map(epidash.parseDate)", texts)

    dashboard.open("sir")
    dashboard.unfold("calendar")
    assert read("4 May 2020", "2020-5-4", "4.5.2020") == ["2020-05-04"] * 3
    no_dates = ["4/5/2020", "30 Feb 2020", "4 Ma 2020", "4.5.20", "4.13.2020"]
    assert read(*no_dates) == no_dates
    dashboard.enter("start_date", "4/5/2020")
    dashboard.wait_for_text(f"{box} .complaint", "such as 31 Mar 2024")
    dashboard.find(".summary.stale")
    dashboard.enter("start_date", "31 jan 2020")
    assert dashboard.state()["start_date"] == "2020-01-31"

    for language, shown, month, typed in (
        ("de", "31.01.2020", "Januar 2020", "1. März 2020"),
        ("uk", "01.03.2020", "березень 2020", "1 березня 2020"),
    ):
        dashboard.choose("#language", language)
        dashboard.find(f"html[lang={language}] #main-chart")
        assert dashboard.find(f"{box} input").get_attribute("value") == shown
        assert read(typed, "1.3.2020") == ["2020-03-01"] * 2
        dashboard.click(f"{box} .date-box > button")
        dashboard.wait_for_text(f"{box} .calendar strong", month)
        # From 31 January a month on is 29 February, and from 1 March it is 1 April.
        press(dashboard, Keys.PAGE_DOWN, Keys.RIGHT, Keys.ENTER)
    assert dashboard.state()["start_date"] == "2020-04-02"
    assert not dashboard.find_all(":popover-open")


def test_on_a_phone_the_chart_is_in_view_while_any_slider_moves(dashboard):
    is_in_view = """const [slider] = arguments;
        const plot = document.querySelector("#main-chart .plot");
        slider.scrollIntoView({block: "center"});
        const shows = (element, edge) => {
            const box = element.getBoundingClientRect();
            const y = edge === "top" ? box.top + 2 : box.bottom - 2;
            return element.contains(document.elementFromPoint(box.left + box.width / 2, y));
        };
        return shows(slider, "top") && shows(plot, "top") && shows(plot, "bottom");"""
    run = dashboard.driver.execute_script
    dashboard.resize(390, 700)
    for tab in ("seir", "mobility"):
        dashboard.open(tab)
        dashboard.wait_until_quiet()
        sliders = [box for box in dashboard.find_all(".sidebar [type=range]") if box.is_displayed()]
        assert len(sliders) >= 4
        assert [run(is_in_view, slider) for slider in sliders] == [True] * len(sliders)
    run("document.querySelector('.sub-tabs').scrollIntoView()")
    assert run("return document.querySelector('#main-chart').getBoundingClientRect().bottom") < 80


def test_a_first_visit_is_light_and_a_second_one_slight(dashboard):
    dashboard.driver.execute_cdp_cmd("Network.clearBrowserCache", {})
    # The lower bounds show that the browser did count.
    assert 1e6 < dashboard.visit_weight() <= 2.5e6
    assert 1e4 < dashboard.visit_weight() <= 0.2e6
