// The inputs of epidash/web/controls.py: the browser's own elements, bound to the page's state.
(() => {
  const h = React.createElement;
  const TYPING_MS = 700;
  const POSITIONS = 200;

  function useBinding({ id, path, value: given, setProps }) {
    const stored = epidash.useValue(path);
    const value = stored === undefined ? (given ?? null) : stored;
    const set = (next, how) => {
      if (path) epidash.edit(path, next, how);
      if (id) setProps({ value: next });
    };
    return [value, set];
  }

  const identify = ({ id, path }) => ({
    id: typeof id === "string" ? id : undefined,
    "data-path": path?.join("."),
  });

  // Commits on Enter, on leaving, and after a pause in typing if `usable` allows.
  function TypedInput({ tag = "input", shown, commit, usable = () => true, ...attributes }) {
    const [draft, setDraft] = React.useState(null);
    const timer = React.useRef(null);
    React.useEffect(() => () => clearTimeout(timer.current), []);
    const finish = () => {
      clearTimeout(timer.current);
      if (draft !== null) commit(draft);
      setDraft(null);
    };
    const onChange = ({ target: { value } }) => {
      setDraft(value);
      clearTimeout(timer.current);
      if (usable(value)) timer.current = setTimeout(() => commit(value), TYPING_MS);
    };
    const onKeyDown = ({ key }) => key === "Enter" && tag === "input" && finish();
    const value = draft ?? shown;
    return h(tag, { autoComplete: "off", ...attributes, value, onChange, onKeyDown, onBlur: finish });
  }

  function complaint(value, limits, required) {
    if (value === null && !required) return null;
    const isNumber = typeof value === "number";
    if (!limits) return isNumber ? null : epidash.text("notANumber");
    const [lowest, highest] = limits.map(epidash.formatNumber);
    const within = isNumber && value >= limits[0] && value <= limits[1];
    return within ? null : epidash.text("outOfRange", { lowest, highest });
  }

  const numberInput = (value, set, limits, attributes) =>
    h(TypedInput, {
      inputMode: "decimal",
      className: "number",
      shown: epidash.formatNumber(value),
      commit: (text) => set(epidash.parseNumber(text)),
      usable: (text) => !complaint(epidash.parseNumber(text), limits, true),
      ...attributes,
    });

  const dateInput = (value, set, label, attributes) =>
    h(
      "div",
      { className: "date-box" },
      h(TypedInput, {
        shown: epidash.formatDate(value),
        commit: (text) => set(epidash.parseDate(text)),
        usable: (text) => epidash.isDate(epidash.parseDate(text)),
        ...attributes,
      }),
      h(epidash.DatePicker, { value, set, label }),
    );

  function dateComplaint(value) {
    if (value === null || epidash.isDate(value)) return null;
    return epidash.text("notADate", { example: epidash.formatDate("2024-03-31") });
  }

  function withSubscript(symbol) {
    const [stem, ...index] = symbol.split("_");
    return h("i", null, stem, index.length > 0 && h("sub", null, index.join("_")));
  }

  function useHelp({ help, label }) {
    const [open, setOpen] = React.useState(false);
    if (!help) return [];
    const attributes = { "aria-label": epidash.text("help", { name: label }), "aria-expanded": open };
    const onClick = () => setOpen(!open);
    return [
      h("button", { type: "button", className: "help", title: help, onClick, ...attributes }, "?"),
      open && h("p", { className: "note" }, help),
    ];
  }

  function sliderScale({ range: [low, high], log, step }) {
    if (log) {
      const factor = Math.log(high / low) / POSITIONS;
      return {
        track: { min: 0, max: POSITIONS, step: 1 },
        position: (value) => Math.log(Math.max(value, low) / low) / factor,
        value: (position) => Number((low * Math.exp(position * factor)).toPrecision(3)),
      };
    }
    step ??= 10 ** Math.floor(Math.log10((high - low) / 80));
    return { track: { min: low, max: high, step }, position: (value) => value, value: Number };
  }

  epidash.Slider = (props) => {
    const { label, symbol, unit, limits } = props;
    const [value, set] = useBinding(props);
    const [helpButton, helpText] = useHelp(props);
    const inputId = React.useId();
    const scale = sliderScale(props);
    const problem = complaint(value, limits, true);
    const { min, max } = scale.track;
    const position = typeof value === "number" ? scale.position(value) : min;
    return h(
      "div",
      { className: "field slider", ...identify(props) },
      h(
        "div",
        { className: "field-head" },
        h("label", { htmlFor: inputId }, label, " ", symbol && withSubscript(symbol)),
        helpButton,
        h("span", { className: "unit" }, unit),
      ),
      h("input", {
        id: inputId,
        type: "range",
        ...scale.track,
        value: position,
        style: { "--share": Math.min(Math.max((position - min) / (max - min), 0), 1) },
        "aria-valuetext": `${epidash.formatNumber(value)} ${unit ?? ""}`,
        onChange: (event) => set(scale.value(event.target.value), { moving: true }),
      }),
      numberInput(value, set, limits, {
        "aria-label": epidash.text("exact", { name: label }),
        "aria-invalid": Boolean(problem),
      }),
      problem && h("p", { className: "complaint" }, problem),
      helpText,
    );
  };

  function selectInput(value, set, options, attributes) {
    const index = options.findIndex(([option]) => option === value);
    const onChange = ({ target }) => set(options[target.selectedIndex - (index < 0)][0]);
    return h(
      "select",
      { ...attributes, value: String(value), onChange },
      index < 0 && h("option", { value: String(value), disabled: true }, String(value ?? "")),
      options.map(([option, text], key) => h("option", { key, value: String(option) }, text)),
    );
  }

  // Free text, in which each of `options` is shown and can be typed by its label.
  function suggestingInput(value, set, options, attributes) {
    const list = `${attributes.id}-list`;
    const named = (text) => options.find(([, label]) => label.toLowerCase() === text.trim().toLowerCase());
    const shown = new Map(options).get(value) ?? value ?? "";
    return h(
      "div",
      null,
      h(TypedInput, { ...attributes, list, shown, commit: (text) => set(named(text)?.[0] ?? text) }),
      h("datalist", { id: list }, options.map(([key, label]) => h("option", { key, value: label }))),
    );
  }

  function chooseLanguage(language) {
    const { languageCookie, prefix } = epidash.config;
    document.cookie = `${languageCookie}=${language}; path=${prefix}; max-age=31536000; samesite=lax`;
    location.reload();
  }

  function checklist(ticked, set, options) {
    const flip = (option) =>
      set(options.map(([key]) => key).filter((key) => (key === option) !== ticked.includes(key)));
    return options.map(([option, text], key) =>
      h(
        "label",
        { key, className: "tick" },
        h("input", {
          type: "checkbox",
          value: option,
          checked: ticked.includes(option),
          onChange: () => flip(option),
        }),
        text,
      ),
    );
  }

  epidash.Field = (props) => {
    const { label, hideLabel, options, limits, placeholder, rows } = props;
    const [value, set] = useBinding(props);
    const [helpButton, helpText] = useHelp(props);
    const startDate = epidash.useValue(props.kind === "day" ? ["start_date"] : null);
    const isNumber = props.kind === "number" || (props.kind === "day" && !epidash.isDate(startDate));
    const kind = isNumber ? "number" : props.kind;
    const unit = props.kind === "day" && isNumber ? epidash.text("day") : props.unit;
    const isDay = kind === "day" && typeof value === "number";
    const date = isDay ? (epidash.addDays(startDate, value) ?? null) : value;
    const problem = isNumber ? complaint(value, limits, false) : ["date", "day"].includes(kind) && dateComplaint(date);
    const isPossible = epidash.useValue(props.requires) !== undefined || !props.requires;
    const isTicked = Boolean(value) && isPossible;
    const id = React.useId();
    const attributes = { id, "aria-label": hideLabel ? label : undefined };
    const typed = { ...attributes, placeholder, "aria-invalid": Boolean(problem) };
    const setDay = (text) => set(epidash.isDate(text) ? epidash.daysBetween(startDate, text) : text);
    const input = {
      number: () => numberInput(value, set, limits, typed),
      text: () =>
        options ? suggestingInput(value, set, options, typed) : h(TypedInput, {
          ...attributes,
          ...(rows && { tag: "textarea", rows, spellCheck: false }),
          placeholder,
          shown: value ?? "",
          commit: set,
        }),
      date: () => dateInput(date, set, label, typed),
      day: () => dateInput(date, setDay, label, typed),
      select: () => selectInput(value, set, options, attributes),
      language: () =>
        h("div", { "data-code": new Map(options).get(value).slice(0, 3) }, selectInput(value, chooseLanguage, options, attributes)),
      toggle: () => h("input", { ...attributes, type: "checkbox", checked: isTicked, onChange: () => set(!isTicked) }),
      checklist: () =>
        h("div", { role: "group", "aria-label": label }, checklist(value ?? [], set, options)),
    }[kind]();
    const head = h(
      "div",
      { className: "field-head" },
      kind === "checklist" ? h("span", null, label) : h("label", { htmlFor: id }, label),
      helpButton,
      h("span", { className: "unit" }, unit),
    );
    return h(
      "div",
      { className: `field ${kind}`, ...identify(props) },
      !hideLabel && head,
      hideLabel && unit ? h("div", { className: "with-unit" }, h("span", { className: "unit" }, unit), input) : input,
      problem && h("p", { className: "complaint" }, problem),
      helpText,
    );
  };
})();
