// Addresses, the page's life cycle, folds and the headline numbers.
(() => {
  const h = React.createElement;
  let visits = 0;
  let goTo = null;
  let focused = null;

  function tabInAddress() {
    const { prefix, tabs } = epidash.config;
    return location.pathname.slice(prefix.length).replace(/\/$/, "") || Object.keys(tabs)[0];
  }

  function markTab(tab) {
    document.title = [epidash.config.tabs[tab], "epidash"].filter(Boolean).join(" · ");
    for (const link of document.querySelectorAll("header nav a")) {
      if (link.dataset.tab === tab) link.setAttribute("aria-current", "page");
      else link.removeAttribute("aria-current");
    }
  }

  // Replaces a tab's state and shows that tab.
  epidash.open = (tab, state) => {
    epidash.leave();
    // Scenarios kept for comparison outlive a new one that brings none.
    const kept = state.kept?.length === 0 && { kept: epidash.recall(tab)?.kept ?? [] };
    epidash.keep({ ...state, ...kept, tab });
    epidash.show(tab);
  };
  epidash.show = (tab) => goTo(epidash.config.prefix + tab);

  epidash.Shell = ({ children, config, command, setProps }) => {
    epidash.config = config;
    React.useEffect(() => {
      const show = () => {
        const tab = tabInAddress();
        const isSameTab = document.querySelector("[data-page]")?.dataset.page === tab;
        // Laying a tab out anew must not send a keyboard user back to the top.
        focused = isSameTab && document.activeElement.closest("#page :is(.field, button)[id]")?.id;
        if (!isSameTab) scrollTo(0, 0);
        epidash.leave();
        markTab(tab);
        document.getElementById("page").inert = tab in config.tabs;
        setProps({ route: { tab, state: epidash.recall(tab), visit: ++visits } });
      };
      goTo = (address) => {
        const isHere = new URL(address, location).pathname === location.pathname;
        history[isHere ? "replaceState" : "pushState"](null, "", address);
        show();
      };
      const follow = (event) => {
        const link = event.target.closest("a[data-tab]");
        if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
        event.preventDefault();
        goTo(link.href);
      };
      document.documentElement.lang = config.language;
      epidash.loadPlotly();
      addEventListener("popstate", show);
      addEventListener("click", follow);
      show();
    }, []);
    React.useEffect(() => {
      if (command?.state) {
        // Opening a fold is not sent to the server, whose state would close it again.
        const open = epidash.state()?.tab === command.tab && epidash.state().view?.open;
        const view = { ...command.state.view, open: { ...command.state.view?.open, ...open } };
        epidash.open(command.tab, { ...command.state, view });
      } else if (command?.pending) {
        epidash.leave();
        epidash.setPending(command.pending);
        epidash.show(command.tab);
      } else if (command) {
        epidash.applyEdits(command.tab, command.edits);
        if (command.then) epidash.show(command.then);
      }
    }, [command?.nonce]);
    return h(React.Fragment, null, children);
  };

  epidash.Page = ({ children, initial }) => {
    // Before the children render, since they read the state.
    React.useState(() => epidash.enter(initial));
    React.useEffect(() => {
      document.getElementById("page").inert = false;
      epidash.refreshView(false);
      epidash.publish();
      if (focused) {
        const control = document.getElementById(focused);
        (control?.querySelector("select, input") ?? control)?.focus({ preventScroll: true });
      } else if (location.hash === "#upload") {
        requestAnimationFrame(() => document.querySelector("#page [data-choose-file]")?.focus());
      }
    }, []);
    return h("div", { "data-page": initial.tab }, children);
  };

  epidash.Disclosure = ({ id, children, title, path, open: given, setProps }) => {
    const open = epidash.useValue(path) ?? given;
    React.useEffect(() => {
      if (id && open !== given) setProps({ open });
    }, [open]);
    const flip = (event) => {
      event.preventDefault();
      epidash.edit(path, !open);
    };
    return h(
      "details",
      { open, "data-fold": path.at(-1) },
      h("summary", { onClick: flip }, title),
      h("div", { className: "fold" }, children),
    );
  };

  epidash.SummaryBox = ({ id, summary: given, live, listed }) => {
    const view = epidash.useView((whole) => (live ? whole : null));
    const { title, headlines = [], findings = [], warnings = [] } = view?.summary ?? given ?? {};
    const problem = [view?.problem, view?.stale && view.summary && !view.isAwaited && epidash.text("stale")];
    const tile = ({ key, label, value, detail }) =>
      h(
        "div",
        { key, className: "headline", "data-headline": key },
        h("span", null, label),
        h("strong", { className: value.length > 11 ? "long" : undefined }, value),
        h("small", null, detail),
      );
    return h(
      "div",
      { id, className: view?.stale ? "summary stale" : "summary" },
      h("div", { className: "problem", role: "alert" }, problem.filter(Boolean).join(" ") || null),
      title && h("h2", { className: "title" }, title),
      h("div", { className: "headlines" }, headlines.map(tile)),
      listed
        ? h("ul", { className: "findings" }, findings.map((text, key) => h("li", { key }, text)))
        : h("p", { className: "findings" }, findings.join(" ")),
      [...warnings, view?.notice]
        .filter(Boolean)
        .map((text, key) => h("p", { key, className: "warning" }, text)),
    );
  };
})();
