// A text area has no line numbers, so the line that an error names is selected in it.
(() => {
  function selectLine(problem) {
    const box = document.querySelector("#model-editor textarea");
    if (!box || !problem) return;
    const lines = box.value.split("\n");
    const start = lines.slice(0, problem.line - 1).reduce((sum, line) => sum + line.length + 1, 0);
    box.focus({ preventScroll: true });
    box.setSelectionRange(start, start + (lines[problem.line - 1] ?? "").length);
    box.scrollTop = ((problem.line - 0.5) * box.scrollHeight) / Math.max(lines.length, box.rows) - box.clientHeight / 2;
  }
  window.dash_clientside ??= {};
  dash_clientside.modelEditor = { selectLine };
})();
