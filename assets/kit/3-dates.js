// Dates in the page's language. The browser's own date box would follow the browser's language.
(() => {
  const h = React.createElement;
  const DAY_MS = 86400000;
  const DAY_STEPS = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -7, ArrowDown: 7 };
  const MONTH_STEPS = { PageUp: -1, PageDown: 1 };
  const locale = () => ({ en: "en-GB" })[epidash.config.language] ?? epidash.config.language;
  const inWords = (date, parts) => new Date(date).toLocaleDateString(locale(), { timeZone: "UTC", ...parts });
  const iso = (time) => new Date(time).toJSON()?.slice(0, 10);
  const addDays = (date, days) => iso(Date.parse(date) + days * DAY_MS);
  const weekday = (date) => (new Date(date).getUTCDay() + 6) % 7;

  function addMonths(date, months) {
    const [year, month, day] = date.split("-").map(Number);
    return iso(Math.min(Date.UTC(year, month - 1 + months, day), Date.UTC(year, month + months, 0)));
  }

  epidash.addDays = addDays;
  epidash.daysBetween = (first, last) => (Date.parse(last) - Date.parse(first)) / DAY_MS;
  epidash.isDate = (value) => /^[12]\d{3}-\d\d-\d\d$/.test(value) && iso(value) === value;

  // English names the month, since its readers disagree on whether 4/5 is in April or in May.
  epidash.formatDate = (value) => {
    if (!epidash.isDate(value)) return value ?? "";
    const [day, month] = epidash.config.language === "en" ? ["numeric", "short"] : ["2-digit", "2-digit"];
    return inWords(value, { day, month, year: "numeric" });
  };

  function monthNamed(word) {
    const name = (month) => inWords(Date.UTC(2000, month - 1), { day: "numeric", month: "long" }).split(" ")[1];
    const months = Array.from({ length: 12 }, (_, index) => index + 1);
    return word.length >= 3 && months.find((month) => name(month).toLowerCase().startsWith(word.toLowerCase()));
  }

  // An ISO date; null if empty; the text itself if it is no date, so that the server can name it.
  epidash.parseDate = (typed) => {
    const text = typed.trim();
    if (!text) return null;
    const dayFirst = epidash.config.language === "en" ? /^(\d\d?)\.(\d\d?)\.(\d{4})$/ : /^(\d\d?)[./] ?(\d\d?)[./] ?(\d{4})$/;
    const [day, month, year] =
      /^(\d{4})-(\d\d?)-(\d\d?)$/.exec(text)?.slice(1).reverse() ??
      (dayFirst.exec(text) ?? /^(\d\d?)\.? *(\p{L}+)\.? *(\d{4})$/u.exec(text))?.slice(1) ??
      [];
    if (!year) return text;
    const date = [year, Number(month) || monthNamed(month), day].map((part) => String(part).padStart(2, "0")).join("-");
    return epidash.isDate(date) ? date : text;
  };

  function Calendar({ value, choose }) {
    const today = iso(Date.now() - new Date().getTimezoneOffset() * 60000);
    const [cursor, setCursor] = React.useState(epidash.isDate(value) ? value : today);
    const grid = React.useRef(null);
    const followsKeys = React.useRef(true);
    React.useEffect(() => {
      if (followsKeys.current) grid.current.querySelector("[tabindex='0']").focus({ preventScroll: true });
      followsKeys.current = false;
    }, [cursor]);
    const onKeyDown = (event) => {
      const { key, shiftKey } = event;
      const days = { ...DAY_STEPS, Home: -weekday(cursor), End: 6 - weekday(cursor) }[key];
      if (days === undefined && !(key in MONTH_STEPS)) return;
      event.preventDefault();
      followsKeys.current = true;
      setCursor(days === undefined ? addMonths(cursor, MONTH_STEPS[key] * (shiftKey ? 12 : 1)) : addDays(cursor, days));
    };
    const first = `${cursor.slice(0, 8)}01`;
    const week = (row) => Array.from({ length: 7 }, (_, column) => addDays(first, 7 * row + column - weekday(first)));
    const day = (date) =>
      h(
        "td",
        { key: date, "aria-selected": date === value },
        h(
          "button",
          {
            type: "button",
            value: date,
            className: date.startsWith(cursor.slice(0, 7)) ? undefined : "other-month",
            tabIndex: date === cursor ? 0 : -1,
            "aria-label": inWords(date, { dateStyle: "full" }),
            "aria-current": date === today ? "date" : undefined,
            onClick: () => choose(date),
          },
          Number(date.slice(8)),
        ),
      );
    const turn = (name, months, sign) =>
      h("button", { type: "button", "aria-label": epidash.text(name), onClick: () => setCursor(addMonths(cursor, months)) }, sign);
    const month = inWords(cursor, { month: "long", year: "numeric" });
    const dayName = (date) => h("th", { key: date, scope: "col" }, inWords(date, { weekday: "short" }));
    return h(
      React.Fragment,
      null,
      h(
        "div",
        { className: "calendar-head" },
        turn("yearBefore", -12, "«"),
        turn("monthBefore", -1, "‹"),
        h("strong", { "aria-live": "polite" }, month),
        turn("monthAfter", 1, "›"),
        turn("yearAfter", 12, "»"),
      ),
      h(
        "table",
        { ref: grid, role: "grid", "aria-label": month, onKeyDown },
        h("thead", null, h("tr", null, week(0).map(dayName))),
        h("tbody", null, [0, 1, 2, 3, 4, 5].map((row) => h("tr", { key: row }, week(row).map(day)))),
      ),
      h("button", { type: "button", className: "no-date", onClick: () => choose(null) }, epidash.text("noDate")),
    );
  }

  // As a popover it escapes the sidebar's edges, and the browser closes it on Escape or a click beside it.
  epidash.DatePicker = ({ value, set, label }) => {
    const [isOpen, setOpen] = React.useState(false);
    const [button, popover] = [React.useRef(null), React.useRef(null)];
    const id = React.useId();
    React.useEffect(() => {
      popover.current.addEventListener("toggle", ({ newState }) => setOpen(newState === "open"));
    }, []);
    React.useLayoutEffect(() => {
      if (!isOpen) return;
      const place = () => {
        const box = button.current.parentNode.getBoundingClientRect();
        const { offsetWidth: width, offsetHeight: height, style } = popover.current;
        const fitsBelow = box.bottom + height + 8 < innerHeight;
        style.top = `${fitsBelow ? box.bottom + 4 : Math.max(box.top - height - 4, 4)}px`;
        style.left = `${Math.max(Math.min(box.left, document.body.clientWidth - width - 4), 4)}px`;
      };
      place();
      addEventListener("scroll", place, true);
      return () => removeEventListener("scroll", place, true);
    }, [isOpen]);
    const choose = (date) => {
      popover.current.hidePopover();
      button.current.focus({ preventScroll: true });
      set(date);
    };
    const name = epidash.text("calendar", { name: label });
    return h(
      React.Fragment,
      null,
      h("button", { ref: button, type: "button", popovertarget: id, "aria-label": name, "aria-haspopup": "dialog" }),
      h(
        "div",
        { ref: popover, id, popover: "auto", role: "dialog", "aria-label": name, className: "calendar" },
        isOpen && h(Calendar, { value, choose }),
      ),
    );
  };
})();
