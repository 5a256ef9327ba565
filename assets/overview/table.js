// The table of regions, from `_live_table` in epidash/web/overview_page/results.py.
// Sorting and searching stay in the browser, and the arrow keys move from name to name.
(() => {
  const h = React.createElement;
  const NAME = -1;
  const [BAR, HEIGHT] = [7, 24];
  const STEPS = { ArrowDown: 1, ArrowUp: -1, PageDown: 10, PageUp: -10, Home: -Infinity, End: Infinity };

  // "München", "Munchen" and "Muenchen" find each other.
  const plain = (text) =>
    text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().replace(/([aou])e/g, "$1").trim();

  // One path for the complete weeks and one for the others, since 400 rows of rects would be slow.
  function Bars({ recent, late }) {
    const top = Math.max(...recent.map((value) => value ?? 0)) || 1;
    const bar = (value, at) => {
      const height = value === null ? 0 : Math.max(Math.round((HEIGHT * value) / top), 1);
      return `M${at * BAR} ${HEIGHT}v${-height}h${BAR - 1}v${height}z`;
    };
    const bars = recent.map(bar);
    const firstLate = bars.length - late;
    return h(
      "svg",
      { width: BAR * recent.length, height: HEIGHT, viewBox: `0 0 ${BAR * recent.length} ${HEIGHT}`, preserveAspectRatio: "none", "aria-hidden": true },
      h("path", { d: bars.slice(0, Math.max(firstLate, 0)).join("") }),
      h("path", { d: bars.slice(Math.max(firstLate, 0)).join(""), className: "late" }),
    );
  }

  const Row = React.memo(({ row, columns, isTotal, isStop }) => {
    const cell = ({ text, detail, tone }, at) => {
      const { key, isNumber } = columns[at];
      const title = key === "notes" ? row.notes : undefined;
      return h(
        "td",
        { key, title, "data-column": key, className: isNumber ? "number" : undefined },
        h("span", { className: tone || undefined }, text),
        detail && h("small", null, detail),
      );
    };
    const name = row.canOpen ? h("button", { type: "button", tabIndex: isStop ? 0 : -1 }, row.name) : row.name;
    return h(
      "tr",
      { "data-region": row.key, className: isTotal ? "total" : undefined },
      h("th", { scope: "row" }, name),
      h("td", { className: "bars" }, h(Bars, row)),
      row.problem ? h("td", { colSpan: columns.length, className: "quiet" }, row.problem) : row.cells.map(cell),
    );
  });

  // Rows without a value come last in both directions.
  function sorted(rows, at, sign) {
    const names = new Intl.Collator(epidash.config.language, { numeric: true });
    if (at === NAME) return rows.toSorted((a, b) => sign * names.compare(a.name, b.name));
    const rank = (row) => row.cells[at]?.rank ?? null;
    return rows.toSorted((a, b) => (rank(a) === null) - (rank(b) === null) || sign * (rank(a) - rank(b)));
  }

  function moveFocus(event) {
    const names = [...event.currentTarget.querySelectorAll("button")];
    const index = names.indexOf(event.target) + STEPS[event.key];
    if (isNaN(index)) return;
    event.preventDefault();
    names[Math.min(Math.max(index, 0), names.length - 1)].focus();
  }

  function Table({ id, table, texts, setProps }) {
    const { columns, total } = table;
    const [order, setOrder] = React.useState(null);
    const [search, setSearch] = React.useState("");
    const [focused, setFocused] = React.useState(null);
    const at = order?.key === "name" ? NAME : columns.findIndex(({ key }) => key === order?.key);
    const isSorted = at >= 0 || order?.key === "name";
    const found = table.rows.filter((row) => plain(row.name).includes(plain(search)));
    const rows = [...(total ? [total] : []), ...(isSorted ? sorted(found, at, order.sign) : found)];
    const stop = rows.find((row) => row.key === focused) ?? rows.find((row) => row.canOpen);
    const regionAt = ({ target }) => target.closest("tr:has(button)")?.dataset.region;

    // The third click goes back to the order of urgency.
    const head = ({ key, title, detail, isNumber }) => {
      const first = key === "name" ? 1 : -1;
      const sign = order?.key === key ? order.sign : 0;
      const next = sign === -first ? null : { key, sign: sign ? -first : first };
      return h(
        "th",
        { key, scope: "col", "data-column": key, className: isNumber ? "number" : undefined, "aria-sort": ["descending", undefined, "ascending"][sign + 1] },
        h("button", { type: "button", onClick: () => setOrder(next) }, h("span", null, title), detail && h("small", null, detail)),
      );
    };
    const open = (event) => {
      const key = regionAt(event);
      const isSelecting = !event.target.closest("button") && !getSelection().isCollapsed;
      if (key !== undefined && !isSelecting) setProps({ clickData: { key, time: Date.now() } });
    };
    const count = texts.shown.replace("{shown}", found.length).replace("{all}", table.rows.length);
    const box = { type: "search", value: search, placeholder: texts.search, "aria-label": texts.search };
    return h(
      "div",
      { id, className: "region-table" },
      h(
        "div",
        { className: "card-head" },
        h("h2", null, table.title),
        h("span", { className: "note", role: "status" }, search ? count : null),
        h("input", { ...box, onChange: ({ target }) => setSearch(target.value) }),
      ),
      h(
        "div",
        { className: "table" },
        h(
          "table",
          { "aria-label": table.title },
          h("thead", null, h("tr", null, head({ key: "name", title: table.rowTitle }), h("th", { scope: "col" }, texts.recent), columns.map(head))),
          h(
            "tbody",
            { onClick: open, onKeyDown: moveFocus, onFocus: (event) => setFocused(regionAt(event)) },
            rows.map((row) => h(Row, { key: row.key, row, columns, isTotal: row === total, isStop: row === stop })),
          ),
        ),
      ),
      h("p", { className: "note" }, found.length ? (isSorted ? texts.sortedHint : texts.hint) : texts.none),
      table.footnotes.length > 0 &&
        h(
          "details",
          { open: table.footnotes.length <= 5, className: "note" },
          h("summary", null, texts.notes),
          table.footnotes.map((text, key) => h("p", { key }, text)),
        ),
    );
  }

  epidash.RegionTable = (props) => {
    const table = epidash.useView((view) => view.figures.table);
    return table ? h(Table, { ...props, table }) : null;
  };
})();
