// The page's state: kept per tab in sessionStorage, edited by the controls, and sent to the
// server for the live view. See epidash/web/state.py. Files of this folder load in name order.
window.epidash = (() => {
  const REST_MS = 250;
  const SHARED = "_shared";
  const listeners = new Set();
  const kept = new Map();
  let state = null;
  let published = null;
  let view = { figures: {} };
  let visit = 0;
  let restTimer = null;
  let pointerDown = false;
  let asking = false;
  let wanted = null;

  const notify = () => listeners.forEach((listener) => listener());
  const storageKey = (tab) => `epidash${epidash.config.prefix}${tab}`;
  const read = (from, path) => path.reduce((part, step) => part?.[step], from);

  // A copy with `path` set, or deleted if no value is given.
  function changed(part, [step, ...deeper], ...value) {
    const copy = Array.isArray(part) ? [...part] : { ...part };
    if (deeper.length) copy[step] = changed(copy[step], deeper, ...value);
    else if (value.length) copy[step] = value[0];
    else if (Array.isArray(copy)) copy.splice(step, 1);
    else delete copy[step];
    return copy;
  }

  function store(key, value) {
    kept.set(key, value);
    try {
      sessionStorage.setItem(storageKey(key), JSON.stringify(value));
    } catch {
      view = { ...view, notice: epidash.config.texts.notKept };
      notify();
    }
  }

  function stored(key) {
    try {
      // An upload does not outlive a reload.
      const revive = (name, value) => (name === "pending" && value?.sending ? null : value);
      return kept.get(key) ?? JSON.parse(sessionStorage.getItem(storageKey(key)), revive);
    } catch {
      return null;
    }
  }

  const sharedFields = (tab) => epidash.config.shared[tab] ?? [];

  const identity = ({ name, token }) => token ?? name;

  // The user's last file stays within reach when another takes its place.
  function keepShared(fields) {
    const before = stored(SHARED) ?? {};
    const { data, source } = before;
    const isReplaced = source && fields.source && identity(fields.source) !== identity(source);
    const setAside = isReplaced && source.origin !== "example" && { earlier: { data, source } };
    store(SHARED, { ...before, ...fields, ...setAside });
  }

  function keep(tabState) {
    const [own, shared] = [{}, {}];
    for (const [name, value] of Object.entries(tabState)) {
      (sharedFields(tabState.tab).includes(name) ? shared : own)[name] = value;
    }
    store(tabState.tab, own);
    if (Object.keys(shared).length) keepShared(shared);
  }

  function recall(tab) {
    const shared = sharedFields(tab).length > 0 && stored(SHARED);
    return shared ? { ...stored(tab), ...shared, tab } : stored(tab);
  }

  // Announces a file that is to replace the data tabs' data, whichever tab is shown.
  function setPending(pending) {
    keepShared({ pending });
    if (sharedFields(state?.tab).length) edit(["pending"], pending);
  }

  // One request at a time, always for the newest state: no reply can overtake another.
  async function refreshView(moving) {
    wanted = { moving };
    if (asking) return;
    asking = true;
    // oxlint-disable-next-line no-unmodified-loop-condition -- it changes while a reply is awaited
    while (wanted && state) {
      const [asked, during] = [wanted, visit];
      wanted = null;
      const reply = await fetch(`${epidash.config.prefix}_live`, {
        method: "POST",
        headers: { "Content-Type": "application/json" },
        body: JSON.stringify({ output: "live", state, ...asked }),
      })
        .then((response) => (response.ok ? response.json() : null))
        .catch(() => null);
      if (during !== visit) continue;
      if (!reply?.figures) view = { ...view, stale: true, isAwaited: false, problem: reply?.problem };
      else if (reply.is_interim && view.summary?.headlines.length) view = { ...view, stale: true, isAwaited: true, problem: null };
      else {
        const figures = { ...(asked.moving && view.figures), ...reply.figures };
        view = { notice: view.notice, summary: reply.summary, figures, moving: asked.moving };
      }
      notify();
    }
    asking = false;
  }

  function publish() {
    if (state === published) return;
    published = state;
    keep(state);
    dash_clientside.set_props("state", { data: state });
  }

  function rest() {
    clearTimeout(restTimer);
    restTimer = null;
    refreshView(false);
    publish();
  }

  function edit(path, value, { moving = false } = {}) {
    if (!state || Object.is(read(state, path), value)) return;
    state = changed(state, path, value);
    notify();
    if (path[0] === "view" && path[1] === "open") return keep(state);
    if (!moving) return rest();
    refreshView(true);
    clearTimeout(restTimer);
    restTimer = setTimeout(function waitForRelease() {
      if (pointerDown) restTimer = setTimeout(waitForRelease, REST_MS);
      else rest();
    }, REST_MS);
  }

  function applyEdits(tab, edits) {
    const isShown = state?.tab === tab;
    const before = isShown ? state : recall(tab);
    const after = edits.reduce((part, [path, ...value]) => changed(part, path, ...value), before);
    if (!isShown) return keep(after);
    state = after;
    notify();
    rest();
  }

  function leave() {
    if (state) keep(state);
    clearTimeout(restTimer);
    [state, published, restTimer] = [null, null, null];
    visit++;
  }

  function enter(initial) {
    leave();
    [state, published, view] = [initial, initial, { figures: {} }];
    // An upload may have begun or ended while the server laid the tab out.
    const pending = sharedFields(state.tab).length > 0 && stored(SHARED)?.pending;
    if (pending && pending.nonce !== state.pending?.nonce) state = { ...state, pending };
    keep(state);
  }

  // Whatever is pressed next, such as a button, must see the slider's last position.
  const catchUp = ({ target }) => restTimer && target.type !== "range" && rest();
  addEventListener("keydown", catchUp, true);
  addEventListener("pointerdown", (event) => (catchUp(event), (pointerDown = true)), true);
  for (const end of ["pointerup", "pointercancel"]) {
    addEventListener(end, () => (pointerDown = false), true);
  }
  addEventListener("pagehide", () => state && keep(state));

  function subscribe(listener) {
    listeners.add(listener);
    return () => listeners.delete(listener);
  }

  return {
    config: null,
    edit,
    applyEdits,
    keep,
    recall,
    enter,
    leave,
    refreshView,
    publish,
    setPending,
    pending: () => stored(SHARED)?.pending,
    shared: () => ({ source: stored(SHARED)?.source, pending: stored(SHARED)?.pending }),
    subscribe,
    state: () => state,
    view: () => view,
    useValue: (path) =>
      React.useSyncExternalStore(subscribe, () => (path ? read(state, path) : undefined)),
    useView: (pick) => React.useSyncExternalStore(subscribe, () => pick(view)),
    text: (key, fields = {}) =>
      epidash.config.texts[key].replace(/\{(\w+)\}/g, (whole, name) => fields[name]),
  };
})();
