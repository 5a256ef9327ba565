// A chart as a picture that explains itself, or as its numbers.
(() => {
  // In CSS pixels, with the scale that gives 300 dots an inch on paper.
  const SIZES = {
    png: { width: 800, height: 500, scale: 2.6, dpi: 300 },
    slide: { width: 960, height: 540, scale: 4, dpi: 288 },
    page: { width: 1169.3, height: 826.7, scale: 3, dpi: 300 },
  };
  const { escape, wrap } = epidash;
  const LEGEND = { size: 12, step: 18, indent: 30, gap: 16 };

  // The entries of the traces that are shown, flowing in rows, and the height that they take.
  function legend({ data = [], layout }, width) {
    const font = `${LEGEND.size}px ${layout.font.family}`;
    let [x, row] = [width, 0];
    const entry = (trace) => {
      const lines = wrap(epidash.legendText(trace, layout), font, width - LEGEND.indent);
      const needed = LEGEND.indent + Math.max(...lines.map((line) => epidash.textWidth(line, font)));
      if (x + needed > width) [x, row] = [0, row + 1];
      const place = `translate(${x} ${LEGEND.step * (row - 1)})`;
      [x, row] = [lines.length > 1 ? width : x + needed + LEGEND.gap, row + lines.length - 1];
      const [tag, style] = epidash.swatch(trace);
      const attributes = Object.entries(style)
        .filter(([, value]) => value !== undefined)
        .map(([name, value]) => `${name.replace(/[A-Z]/, "-$&").toLowerCase()}="${value}"`);
      const texts = lines.map((line, at) => `<text x="${LEGEND.indent}" y="${10 + LEGEND.step * at}">${escape(line)}</text>`);
      return `<g transform="${place}"><${tag} ${attributes.join(" ")}/>${texts.join("")}</g>`;
    };
    const entries = data.filter((trace) => trace.showlegend && trace.visible).map(entry);
    return [entries.join(""), LEGEND.step * row];
  }

  // A picture can load nothing, so it carries the typeface within it.
  async function fontFaces(family) {
    const face = async ([weight, address]) => {
      const bytes = new Uint8Array(await (await fetch(address)).arrayBuffer());
      const content = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
      return `@font-face{font-family:${family};font-weight:${weight};src:url(data:font/ttf;base64,${content})}`;
    };
    return (await Promise.all(Object.entries(epidash.config.fonts).map(face))).join("");
  }

  // Drawn anew off the screen, since the labels of its shapes depend on its size.
  async function plotAsSvg({ data, layout }, { width, height }) {
    const copy = document.body.appendChild(document.createElement("div"));
    copy.style.cssText = "position: fixed; left: -99999px";
    try {
      await Plotly.newPlot(copy, structuredClone(data), { ...structuredClone(layout), width, height }, { staticPlot: true });
      return (await Plotly.toImage(copy, { format: "svg", width, height, imageDataOnly: true })) + epidash.shapeLabels(copy);
    } finally {
      Plotly.purge(copy);
      copy.remove();
    }
  }

  // The plot as it is zoomed now, with the titles and the legend above it and the caption below.
  async function picture(plot, { width, height }) {
    const { meta, font } = plot.layout;
    const title = wrap(meta.title, `bold 17px ${font.family}`, width - 32);
    const subtitle = wrap(meta.subtitle, `13px ${font.family}`, width - 32);
    const caption = wrap(meta.caption, `11px ${font.family}`, width - 32);
    const [entries, legendHeight] = legend(plot, width - 32);
    const legendTop = 20 + 22 * title.length + 18 * subtitle.length;
    const top = legendTop + legendHeight;
    const plotHeight = Math.max(height - top - 15 * caption.length - 12, 200);
    const bottom = top + plotHeight;
    const total = Math.round(bottom + 15 * caption.length + 12);
    const size = { width: width - 16, height: plotHeight };
    const drawn = plot.toSvg?.(size) ?? (await plotAsSvg(plot, size));
    const lines = (texts, y, step, style) =>
      texts.map((text, row) => `<text x="16" y="${y + step * row}" ${style}>${escape(text)}</text>`);
    const svg = [
      `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${total}"`,
      ` viewBox="0 0 ${width} ${total}" font-family="${font.family}" fill="${font.color}">`,
      `<style>${await fontFaces(font.family.split(",")[0])}</style>`,
      `<rect width="100%" height="100%" fill="#fff"/>`,
      ...lines(title, 28, 22, 'font-size="17" font-weight="bold"'),
      ...lines(subtitle, 25 + 22 * title.length, 18, 'font-size="13" fill="#56616e"'),
      `<g class="legend" transform="translate(16 ${legendTop})" font-size="${LEGEND.size}">${entries}</g>`,
      `<g transform="translate(8 ${top})">${drawn}</g>`,
      ...lines(caption, bottom + 13, 15, 'font-size="11" fill="#56616e"'),
      "</svg>",
    ];
    return new Blob(svg, { type: "image/svg+xml" });
  }

  // Without this chunk a word processor would take the picture for 96 dots an inch.
  async function withResolution(png, dpi) {
    const HEADER_BYTES = 33;
    const chunk = new DataView(new ArrayBuffer(21));
    const dotsPerMetre = Math.round(dpi / 0.0254);
    [9, 0x70485973, dotsPerMetre, dotsPerMetre].forEach((word, at) => chunk.setUint32(4 * at, word));
    chunk.setUint8(16, 1);
    chunk.setInt32(17, epidash.checksum(new Uint8Array(chunk.buffer, 4, 13)));
    return new Blob([png.slice(0, HEADER_BYTES), chunk, png.slice(HEADER_BYTES)], { type: png.type });
  }

  async function bitmap(plot, size) {
    const image = new Image();
    image.src = URL.createObjectURL(await picture(plot, size));
    await image.decode();
    const canvas = document.createElement("canvas");
    canvas.width = Math.round(size.width * size.scale);
    canvas.height = Math.round(image.height * size.scale);
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    URL.revokeObjectURL(image.src);
    return withResolution(await new Promise((done) => canvas.toBlob(done)), size.dpi);
  }

  // A spreadsheet would run a text that starts like a formula.
  function cell(value) {
    if (typeof value !== "string") return value ?? "";
    const text = epidash.plainText(value).replace(/^(?=\s*[=+\-@]|[\t\r])/, "'");
    return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  }

  // A column for each trace where that is unambiguous, else a row for each point.
  function rows({ data, layout }) {
    const [xTitle, yTitle] = ["x", "y"].map((key) => layout[`${key}axis`]?.title?.text.replaceAll("<br>", " ") || key);
    if (layout.meta.rows) return layout.meta.rows;
    const traces = data.filter((trace) => trace.name);
    const name = (trace) =>
      ["lower", "upper"].includes(trace.meta) ? `${trace.name} (${epidash.text(trace.meta)})` : trace.name;
    const map = traces.find((trace) => trace.z);
    if (map) {
      const cells = map.y.flatMap((y, row) => map.x.map((x, column) => [x, y, map.z[row][column]]));
      return [[xTitle, yTitle, map.name], ...cells];
    }
    const rises = ({ x }) => x.every((value, index) => !index || value > x[index - 1]);
    if (layout.hovermode !== "x unified" || !traces.every(rises)) {
      const points = traces.flatMap((trace) => trace.x.map((x, at) => [name(trace), x, trace.y[at]]));
      return [[epidash.text("series"), xTitle, yTitle], ...points];
    }
    const moment = (x) => (typeof x === "string" ? x.replace(/T00:00$/, "") : x);
    const columns = traces.map(({ x, y }) => new Map(x.map((at, index) => [moment(at), y[index]])));
    const times = [...new Set(columns.flatMap((column) => [...column.keys()]))];
    times.sort((a, b) => (a < b ? -1 : 1));
    const body = times.map((time) => [time, ...columns.map((column) => column.get(time))]);
    return [[xTitle, ...traces.map(name)], ...body];
  }

  function save(blob, plot, ending) {
    const { title, subtitle } = plot.layout.meta;
    const stem = `${title} ${subtitle}`.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "-").slice(0, 120);
    const href = URL.createObjectURL(blob);
    const download = `${stem.replace(/^-|-$/g, "") || "chart"}.${ending}`;
    Object.assign(document.createElement("a"), { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }

  const savePng = (size) => async (plot) => save(await bitmap(plot, size), plot, "png");
  epidash.exports = {
    png: savePng(SIZES.png),
    slide: savePng(SIZES.slide),
    page: savePng(SIZES.page),
    svg: async (plot) => save(await picture(plot, SIZES.png), plot, "svg"),
    csv: async (plot) => {
      const lines = rows(plot).map((row) => `${row.map(cell).join(",")}\r\n`);
      save(new Blob(["\ufeff", ...lines], { type: "text/csv" }), plot, "csv");
    },
    copy: async (plot) =>
      navigator.clipboard.write([new ClipboardItem({ "image/png": bitmap(plot, SIZES.png) })]),
  };
})();
