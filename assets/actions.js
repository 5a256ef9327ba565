// The browser's part of epidash/web/actions/: menu items, links and opened scenarios.
(() => {
  const LINK_PREFIX = "#scenario=";
  const FRAMES_TO_WAIT = 300;
  const set = (id, props) => dash_clientside.set_props(id, props);
  let replaced = null;

  function clearNotices() {
    set("scenario-notice", { children: null });
    for (const job of ["report", "saving"]) set(`${job}-job-message`, { children: null });
  }

  addEventListener("click", ({ target }) => {
    const item = target.closest("[data-request]");
    if (item || target.closest("header :is(.menu > summary, .dismiss, nav a, .job-message)")) clearNotices();
    if (item) {
      const { request, choice } = item.dataset;
      set(request, { data: { choice, state: epidash.state(), time: Date.now() } });
    }
    if (target.id === "undo-opening") {
      clearNotices();
      if (!replaced.state) return;
      // Put back first, or the scenarios that the file kept for comparison would stay.
      epidash.leave();
      epidash.keep(replaced.state);
      epidash.open(replaced.tab, replaced.state);
    }
  });

  function followLink() {
    const fragment = location.hash;
    if (!fragment.startsWith(LINK_PREFIX)) return;
    // Otherwise a reload would undo every change made since.
    history.replaceState(null, "", location.pathname);
    set("link-followed", { data: { fragment, time: Date.now() } });
  }

  // The clipboard's API is missing on plain HTTP, as on many a department's own server.
  async function copyLink({ address, copied, notCopied }) {
    let box = null;
    for (let frame = 0; !box && frame < FRAMES_TO_WAIT; frame++) {
      await new Promise(requestAnimationFrame);
      box = document.getElementById("link-address");
    }
    if (!box) return;
    box.value = new URL(address, location).href;
    box.focus();
    box.select();
    const written = await navigator.clipboard?.writeText(box.value).then(() => true, () => false);
    set("link-status", { children: written || document.execCommand("copy") ? copied : notCopied });
  }

  function openScenario(state) {
    const { tab } = state;
    const before = epidash.state()?.tab === tab ? epidash.state() : epidash.recall(tab);
    replaced = { tab, state: before };
    set("undo-opening", { hidden: !before });
    epidash.closeMenus();
    const { open, set_aside, without_ages } = before?.view ?? {};
    epidash.open(tab, { ...state, view: { ...state.view, open, set_aside, without_ages } });
  }

  window.dash_clientside ??= {};
  dash_clientside.actions = { followLink, copyLink, openScenario };
})();
