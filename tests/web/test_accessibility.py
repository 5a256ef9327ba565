from importlib.resources import files

from selenium.webdriver import ActionChains, Keys

from epidash.i18n import LANGUAGES
from epidash.web.tabs import all_tabs

AXE = (files("selenium_axe_python") / "axe-core" / "axe.min.js").read_text("utf-8")
SERIOUS = """
const [include] = arguments;
// Contrast is slow to measure, and the same in rows of a table that differ only in their text.
const look = (element) => {
    const {color, backgroundColor, opacity, font} = getComputedStyle(element);
    return [element.tagName, !element.textContent, color, backgroundColor, opacity, font];
};
const exclude = [...document.querySelectorAll(`:is(${include}) tbody`)].flatMap((body) => {
    const seen = new Set();
    const rows = [...body.rows].filter((row) => row.checkVisibility());
    return rows.filter((row) => {
        const looks = [row, ...row.querySelectorAll("*")].map(look).join();
        return seen.has(looks) || !seen.add(looks);
    });
});
const check = async (context, options) =>
    (await axe.run(context, {...options, resultTypes: ["violations"]})).violations;
return (async () => [
    ...await check(include, {rules: {"color-contrast": {enabled: !exclude.length}}}),
    ...exclude.length ? await check({include, exclude}, {runOnly: ["color-contrast"]}) : [],
].filter(({impact}) => ["serious", "critical"].includes(impact))
    .map(({id, nodes}) => [id, nodes.slice(0, 3).map(({html}) => html.slice(0, 160))]))()"""
COLLISIONS = """
scrollTo(0, 0);
const name = (element) => element.outerHTML.slice(0, 100);
// The part of a control that no scrolling frame around it cuts off.
function visibleBox(element) {
    let {left, right, top, bottom} = element.getBoundingClientRect();
    for (let frame = element.parentElement; frame; frame = frame.parentElement) {
        if (getComputedStyle(frame).overflow === "visible") continue;
        const edge = frame.getBoundingClientRect();
        [left, right] = [Math.max(left, edge.left), Math.min(right, edge.right)];
        [top, bottom] = [Math.max(top, edge.top), Math.min(bottom, edge.bottom)];
    }
    return {element, left, right, top, bottom};
}
const boxes = [...document.querySelectorAll("a, button, input, select, textarea, summary, label")]
    .filter((element) => element.checkVisibility({visibilityProperty: true}))
    .map(visibleBox);
const overlap = (a, b) => !a.element.contains(b.element)
    && Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
    && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 1;
const found = boxes.flatMap((a, index) => boxes.slice(index + 1)
    .filter((b) => overlap(a, b)).map((b) => `${name(a.element)} covers ${name(b.element)}`));
const frames = "html, nav, .sidebar, .headlines, .card, .sub-tabs, .stacking";
for (const frame of document.querySelectorAll(frames)) {
    if (frame.scrollWidth > frame.clientWidth + 1) found.push(`${name(frame)} overflows`);
}
return found;"""
BOTTOM = "return document.querySelector('#main-chart').getBoundingClientRect().bottom"
SIZES = ((390, 844), (768, 1024), (1366, 768))


def collisions(dashboard):
    """Controls that overlap and parts that overflow, once the charts have found their size."""
    for _ in range(20):
        dashboard.driver.execute_script(
            "return new Promise((done) => requestAnimationFrame(() => setTimeout(done, 30)))"
        )
        if not (found := dashboard.driver.execute_script(COLLISIONS)):
            break
    return found


def open_all_folds(dashboard):
    script = "for (const fold of document.querySelectorAll(arguments[0])) fold.click()"
    dashboard.driver.execute_script(script, ".two-columns [data-fold]:not([open]) > summary")


def test_no_controls_overlap_and_nothing_overflows_at_any_width_in_any_language(dashboard):
    run = dashboard.driver.execute_script
    dashboard.open("sir")
    dashboard.unfold("calendar")
    dashboard.enter_date("start_date", "2020-03-01")
    dashboard.click("#add-intervention")
    dashboard.find("#interventions .date-box")
    for language in LANGUAGES:
        dashboard.choose("#language", language)
        dashboard.find(f"html[lang={language}] #main-chart")
        for tab in all_tabs():
            dashboard.switch_to(tab)
            dashboard.find("[data-headline]")
            open_all_folds(dashboard)
            for size in SIZES:
                dashboard.resize(*size)
                assert collisions(dashboard) == [], (language, tab, size)
            assert dashboard.find(".summary .title").text, (language, tab)
            dashboard.until(lambda: run(BOTTOM) <= 768, f"{tab} to fit the screen in {language}")

    run("document.querySelector('#language').style.margin = '0 0 0 -60px'")
    assert "covers" in run(COLLISIONS)[0]
    run("document.querySelector('.results').style.minWidth = '1500px'")
    assert "overflows" in run(COLLISIONS)[-1]


def test_no_tab_or_sub_tab_has_a_serious_barrier_or_breaks_on_a_phone(dashboard):
    run = dashboard.driver.execute_script
    dashboard.driver.set_script_timeout(120)
    dashboard.open("sir")
    run(AXE)
    dashboard.unfold("calendar")
    for opener in (".date-box > button", "#report-menu summary", "#scenario-menu summary"):
        dashboard.click(opener)
        assert run(SERIOUS, ".sidebar, header") == []
    dashboard.click("h1")

    seen = set()
    for tab in all_tabs():
        dashboard.resize(*SIZES[-1])
        dashboard.switch_to(tab)
        dashboard.find("[data-headline]")
        open_all_folds(dashboard)
        dashboard.wait_until_quiet()
        assert run(SERIOUS, "html") == [], tab
        dashboard.resize(*SIZES[0])
        panels = dashboard.find_all("[role=tabpanel][hidden]:not(:has([role=tabpanel]))")
        panels += dashboard.find_all("[role=tabpanel] [role=tabpanel]:not([hidden])")
        for key in sorted({panel.get_attribute("data-fold") for panel in panels} - seen):
            seen.add(key)
            dashboard.unfold(key)
            dashboard.wait_until_quiet()
            assert run(SERIOUS, f'[data-fold="{key}"]') == [], key
            assert collisions(dashboard) == [], key
    assert {"comparison", "lattice", "equations", "pollution", "alarms", "season"} <= seen


def test_the_keyboard_alone_chooses_a_model_and_moves_a_slider(dashboard):
    def press(*keys):
        ActionChains(dashboard.driver).send_keys(*keys).perform()

    def tab_to(selector):
        has_focus = "return document.activeElement.matches(arguments[0])"
        for _ in range(60):
            if dashboard.driver.execute_script(has_focus, selector):
                return
            press(Keys.TAB)
        raise AssertionError(f"{selector} cannot be reached")

    dashboard.open("sir")
    tab_to("#model select")
    press(Keys.DOWN)
    dashboard.find('#page:not([inert]) [data-path="parameters.mu"]')
    press(Keys.DOWN)
    dashboard.find('#page:not([inert]) [data-path="parameters.doses"]')
    tab_to('[data-path="parameters.beta"] [type=range]')
    press(Keys.END)
    dashboard.wait_for_headline("r0", "20.00")
    tab_to("#main-chart .legend button")
    press(Keys.ENTER)
    dashboard.until(lambda: dashboard.traces()["Susceptible (S)"]["visible"] is False)
    tab_to("[role=tab]")
    press(Keys.END, Keys.LEFT, Keys.ENTER)
    dashboard.find("#equations")
