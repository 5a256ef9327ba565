// Results that no longer match their inputs are dimmed and inert, and cannot be downloaded.
(() => {
  // A mistyped value, a panel whose job is due, or a panel that was refused.
  const AREAS = `[data-page]:has(.summary.stale) .results, .outdated > .job-results,
    .problem:not(:empty) + .panel-body`;
  // Not the controls among them, since one of those may be what needs correcting.
  const RESULTS = `.summary > :not(.problem), .table:not(.editable), .lattice, .panel-body > p:not(.problem),
    figure > :not(.card-head), figure > .card-head > :not(.chart-tools)`;
  // While another file or region is pending, nothing below the data bar applies.
  const BELOW_THE_BAR = "[data-page] > .data-bar ~ *, #cases-preview";
  let marked = new Set();
  let isDue = false;

  function mark() {
    isDue = false;
    const all = (selector, within = document) => [...within.querySelectorAll(selector)];
    const parts = all(AREAS).flatMap((area) => (area.matches(RESULTS) ? [area] : all(RESULTS, area)));
    const outdated = new Set(epidash.state()?.pending ? all(BELOW_THE_BAR) : parts);
    for (const element of new Set([...marked, ...outdated])) {
      element.inert = outdated.has(element);
      element.toggleAttribute("data-outdated", element.inert);
    }
    marked = outdated;
  }

  function schedule() {
    if (!isDue) requestAnimationFrame(mark);
    isDue = true;
  }

  epidash.subscribe(schedule);
  new MutationObserver(schedule).observe(document.body, { subtree: true, childList: true, attributeFilter: ["class"] });
  // A menu may have been open already, and a script can press what is inert.
  addEventListener("click", (event) => event.target.closest("[data-outdated]") && event.stopPropagation(), true);
})();
