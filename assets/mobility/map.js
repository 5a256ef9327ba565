// The district map: plain SVG, animated from the frames of epidash/figures/district_map.py.
// Its look is set by attributes, not by a style sheet, so that an exported copy is the same.
(() => {
  const h = React.createElement;
  const LEGEND_WIDTH = 76;
  const MARGIN = 6;
  const SLOWEST_DAYS_PER_SECOND = 8;
  const LONGEST_PLAY_SECONDS = 20;
  const HALO = { strokeWidth: 3.5, strokeLinejoin: "round", paintOrder: "stroke" };
  const SELECTED = ["view", "district"];

  const select = (key) => epidash.edit(SELECTED, epidash.state().view?.district === key ? null : key);
  const fill = (template, day) => template.replace("{day}", () => day);

  function useSize(element) {
    const [size, setSize] = React.useState([480, 380]);
    React.useLayoutEffect(() => {
      const measure = ({ clientWidth, clientHeight }) => clientWidth && setSize([clientWidth, clientHeight]);
      const observer = new ResizeObserver(([{ target }]) => measure(target));
      observer.observe(element.current);
      return () => observer.disconnect();
    }, []);
    return size;
  }

  // Runs by the clock, so a slow machine skips days instead of dragging.
  function usePlayer(lastDay, restingDay) {
    const [chosen, setDay] = React.useState(null);
    const [isPlaying, setPlaying] = React.useState(false);
    const day = Math.min(chosen ?? restingDay, lastDay);
    React.useEffect(() => {
      if (!isPlaying) return;
      const [from, began] = [day < lastDay ? day : 0, performance.now()];
      const speed = Math.max(SLOWEST_DAYS_PER_SECOND, lastDay / LONGEST_PLAY_SECONDS) / 1000;
      let frame;
      (function advance() {
        const next = Math.min(from + Math.floor((performance.now() - began) * speed), lastDay);
        setDay(next);
        if (next < lastDay) frame = requestAnimationFrame(advance);
        else setPlaying(false);
      })();
      return () => cancelAnimationFrame(frame);
    }, [isPlaying, lastDay]);
    const toggle = () => {
      if (chosen === null) setDay(0);
      setPlaying(!isPlaying);
    };
    return { day, isPlaying, toggle, goTo: (next) => (setPlaying(false), setDay(next)) };
  }

  const Flows = React.memo(({ flows, closed, level, widest, geometry, scale }) =>
    h(
      "g",
      { className: "flows", stroke: geometry.colours.flow, strokeOpacity: 0.6, strokeLinecap: "round" },
      flows.map(([home, work, people], key) => {
        if (!level || closed.split(",").some((index) => index === `${home}` || index === `${work}`)) return null;
        const [[x1, y1], [x2, y2]] = [geometry.centres[home], geometry.centres[work]];
        const strokeWidth = Math.max((widest * level * people) / flows[0][2], 0.25) / scale;
        return h("line", { key, x1, y1, x2, y2, strokeWidth });
      }),
    ),
  );

  const Legend = React.memo(({ geometry, classes, texts, most, widest, x, height }) => {
    const step = Math.min(20, (height - 80) / classes.length);
    const foot = 22 + step * classes.length;
    const swatch = ([colour, label], index) => {
      const y = foot - step * (index + 1);
      return h(
        "g",
        { key: index },
        h("rect", { y, width: 14, height: step, fill: colour }),
        h("text", { x: 19, y: y + step / 2 + 4 }, label),
      );
    };
    const sample = { x2: 14, y1: foot + 32, y2: foot + 32, strokeWidth: widest, strokeOpacity: 0.6 };
    return h(
      "g",
      { transform: `translate(${x} 0)`, fontSize: 11 },
      h("text", { y: 14 }, texts.unit),
      classes.map(swatch),
      most > 0 && h("text", { y: foot + 20 }, texts.commuters),
      most > 0 && h("line", { ...sample, stroke: geometry.colours.flow }),
      most > 0 && h("text", { x: 19, y: foot + 36 }, epidash.formatNumber(Math.round(most))),
    );
  });

  function Drawing({ geometry, texts, frames, run, day, size: [width, height], svg, title }) {
    const { keys, names, paths, centres, extent, font, colours } = geometry;
    const { edges, classes } = frames;
    const selected = keys.indexOf(epidash.useValue(SELECTED));
    const [hovered, setHovered] = React.useState(-1);
    const [values, closed] = [run.incidence[day], run.closed[day]];
    const room = [width - LEGEND_WIDTH, height];
    const scale = Math.min(...room.map((side, axis) => (side - 2 * MARGIN) / (extent[axis] || 1)));
    const [left, top] = room.map((side, axis) => (side - extent[axis] * scale) / 2);
    const transform = `translate(${left} ${top}) scale(${scale})`;
    const isCrowded = geometry.named.length < keys.length;
    const fontSize = width < 400 ? 9 : 11;
    const widest = isCrowded ? 4 : 9;
    const districtAt = ({ target }) => Number(target.dataset.district ?? -1);

    const classOf = (index) => classes[edges.findLastIndex((edge) => values[index] >= edge) + 1];
    const area = (d, index) => h("path", { key: index, d, fill: classOf(index)[0], "data-district": index });
    const isDark = (index) => classOf(index)[2];
    const outline = (index) => h("path", { key: index, d: paths[index], stroke: isDark(index) ? "#5fd0ff" : font.color });
    const label = (index) => {
      const halfWidth = Math.min(0.3 * fontSize * names[index].length, room[0] / 2);
      const x = Math.min(Math.max(left + centres[index][0] * scale, halfWidth), room[0] - halfWidth);
      const y = top + centres[index][1] * scale - 2;
      const value = epidash.formatNumber(Number(values[index].toPrecision(3)));
      return h(
        "g",
        { key: index, fill: isDark(index) ? "#fff" : font.color, stroke: isDark(index) ? font.color : "#fff" },
        h("text", { x, y, fontWeight: 600 }, names[index]),
        h("text", { x, y: y + 12, strokeWidth: 5 }, value),
        closed.includes(index) && h("text", { x, y: y + 23, fontStyle: "italic" }, texts.closed),
      );
    };
    const marked = [...new Set([selected, hovered])].filter((index) => index >= 0);
    const level = run.levels[day];
    return h(
      "svg",
      { ref: svg, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": title, fontFamily: font.family, fill: font.color },
      h(
        "g",
        {
          className: "areas",
          transform,
          fillRule: "evenodd",
          stroke: colours.outline,
          strokeWidth: (isCrowded ? 0.25 : 0.8) / scale,
          strokeLinejoin: "round",
          onClick: (event) => select(keys[districtAt(event)]),
          onPointerOver: (event) => setHovered(districtAt(event)),
          onPointerLeave: () => setHovered(-1),
        },
        paths.map(area),
      ),
      h(
        "g",
        { transform, pointerEvents: "none", fill: "none", strokeWidth: 2 / scale, strokeLinejoin: "round" },
        h(Flows, { flows: frames.flows, closed: closed.join(), level, widest, geometry, scale }),
        h("g", { strokeDasharray: 5 / scale }, closed.map(outline)),
        h("g", null, marked.map(outline)),
      ),
      h(
        "g",
        { className: "names", pointerEvents: "none", textAnchor: "middle", fontSize, ...HALO },
        [...new Set([...geometry.named, ...closed, ...marked])].map(label),
      ),
      h(Legend, { geometry, classes, texts, most: frames.flows[0]?.[2], widest, x: room[0] + 4, height }),
    );
  }

  function MapCard({ geometry, texts, frames }) {
    const [frame, svg, plot] = [React.useRef(null), React.useRef(null), React.useRef(null)];
    const size = useSize(frame);
    const [wantsBaseline, setBaseline] = React.useState(false);
    const hasBaseline = frames.runs.length > 1;
    const isBaseline = wantsBaseline && hasBaseline;
    const run = frames.runs[Number(isBaseline)];
    const lastDay = run.incidence.length - 1;
    const { day, isPlaying, toggle, goTo } = usePlayer(lastDay, frames.firstShown);
    const dayName = frames.startDate
      ? epidash.formatDate(epidash.addDays(frames.startDate, day))
      : fill(texts.dayNumber, day);
    const title = fill(isBaseline ? texts.baselineTitle : texts.title, dayName);

    const toSvg = ({ width, height }) => {
      const copy = svg.current.cloneNode(true);
      copy.setAttribute("width", width);
      copy.setAttribute("height", height);
      return new XMLSerializer().serializeToString(copy);
    };
    const values = geometry.names.map((name, index) => [name, run.incidence[day][index]]);
    const meta = { title, subtitle: frames.subtitle, caption: run.caption, rows: [[texts.district, texts.incidence], ...values] };
    plot.current = { toSvg, layout: { meta, font: geometry.font } };

    return h(
      "figure",
      { id: "district-map", className: "card chart" },
      h("div", { className: "card-head" }, h(epidash.ChartHeading, meta), h(epidash.DownloadMenu, { plot })),
      h("div", { ref: frame, className: "plot map" }, h(Drawing, { geometry, texts, frames, run, day, size, svg, title })),
      h(
        "div",
        { className: "player" },
        h("button", { type: "button", onClick: toggle }, isPlaying ? texts.pause : texts.play),
        h("input", {
          type: "range",
          min: 0,
          max: lastDay,
          value: day,
          "aria-label": texts.day,
          "aria-valuetext": dayName,
          onChange: ({ target }) => goTo(Number(target.value)),
        }),
        hasBaseline &&
          h(
            "label",
            null,
            h("input", { type: "checkbox", checked: isBaseline, onChange: () => setBaseline(!isBaseline) }),
            texts.baseline,
          ),
      ),
      h("figcaption", null, run.caption),
    );
  }

  epidash.DistrictMap = ({ geometry, texts }) => {
    const frames = epidash.useView((view) => view.figures.map);
    return frames ? h(MapCard, { geometry, texts, frames }) : null;
  };

  // Not a Dash table, which would take seconds for 400 districts at every change.
  epidash.DistrictTable = ({ id, live }) => {
    const table = epidash.useView((view) => view.figures[live]);
    const selected = epidash.useValue(SELECTED);
    if (!table) return null;
    const cell = (tag) => (text, key) => h(tag, { key, className: table.numbers[key] ? "number" : undefined }, text);
    const row = (cells, index) => {
      const key = table.keys[index];
      const className = key === selected ? "highlighted" : undefined;
      return h("tr", { key, className, onClick: () => select(key) }, cells.map(cell("td")));
    };
    const content = h(
      "table",
      null,
      h("caption", null, table.title),
      h("thead", null, h("tr", null, table.columns.map(cell("th")))),
      h("tbody", null, table.rows.map(row)),
    );
    return h("div", { id, className: "table district-table", tabIndex: 0 }, content);
  };
})();
