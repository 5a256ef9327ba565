// Streams a file to the server (epidash/web/uploads.py), with progress. A file that is not meant
// for one of the upload boxes is a file of cases, or else a scenario.
// The listeners sit on the document because boxes come and go with the tabs.
(() => {
  const sending = new WeakMap();
  const boxOf = (event) => event.target.closest?.(".upload-box");
  const casesBox = () => document.getElementById("cases-upload-box");
  const set = (id, props) => window.dash_clientside.set_props(id, props);

  function transfer(box, file, { progress, refuse, finish }) {
    sending.get(box)?.abort();
    if (file.size > Number(box.dataset.limit)) return refuse(box.dataset.tooLarge);
    const request = new XMLHttpRequest();
    request.open("PUT", box.dataset.url);
    request.setRequestHeader("X-File-Name", encodeURIComponent(nameOf(file)));
    request.responseType = "json";
    request.upload.onprogress = (event) => progress(event.loaded / (event.total || 1));
    request.onerror = () => refuse(box.dataset.failed);
    request.onloadend = () => box.removeAttribute("aria-busy");
    request.onload = () => {
      const { token, message } = request.response ?? {};
      // A proxy's own refusal carries no message of ours.
      const fallback = request.status === 413 ? box.dataset.proxyRefused : box.dataset.failed;
      if (token) finish(token);
      else refuse(message ?? fallback);
    };
    sending.set(box, request);
    progress(0);
    box.setAttribute("aria-busy", "true");
    request.send(file);
  }

  const nameOf = (file) => file.name.toWellFormed?.() ?? file.name;

  function sendToBox(box, file) {
    const say = (children) => set(box.dataset.message, { children });
    say("");
    transfer(box, file, {
      progress: (share) => (box.querySelector("progress").value = share),
      refuse: say,
      finish: (token) => set(box.dataset.store, { data: { token, name: file.name, size: file.size } }),
    });
  }

  // See `Pending` in epidash/web/data_bar/source.py.
  function sendCases(file, options = {}) {
    let nonce = null;
    const announce = (fields) => {
      if (nonce && epidash.pending()?.nonce !== nonce) return; // It was dismissed meanwhile.
      nonce = String(Math.random());
      epidash.setPending({ name: nameOf(file), origin: "upload", is_new: true, options, nonce, ...fields });
    };
    announce({ sending: true });
    const { uploadTabs } = epidash.config;
    if (uploadTabs.includes(epidash.state()?.tab)) scrollTo(0, 0);
    else epidash.show(uploadTabs[0]);
    transfer(casesBox(), file, {
      progress: (share) => document.querySelector(".data-bar progress.sending")?.setAttribute("value", share),
      refuse: (problem) => announce({ problem }),
      finish: (token) => announce({ token }),
    });
  }

  // A damaged scenario counts, so that it is refused as what it is.
  async function isScenario(file) {
    const start = await file.slice(0, 1024).text().catch(() => "");
    return /\.json$/i.test(file.name) || start.trimStart().startsWith("{");
  }

  // Several files are dated copies of one export, and travel as one archive.
  async function sendCopies(files) {
    const names = files.map(nameOf).sort();
    const name = `${names.at(-1)} (+${names.length - 1})`;
    const size = files.reduce((sum, file) => sum + file.size, 0);
    const isTooLarge = size > Number(casesBox().dataset.limit);
    sendCases(new File(isTooLarge ? files : await epidash.zip(files, nameOf), name), { sheet: "all" });
  }

  async function send(box, files) {
    const [file] = files;
    if (box && box !== casesBox()) return sendToBox(box, file);
    if (!(await isScenario(file))) return files.length > 1 ? sendCopies(files) : sendCases(file);
    const open = (fields) => set("scenario-dropped", { data: { name: nameOf(file), time: Date.now(), ...fields } });
    transfer(document.getElementById("scenario-upload-box") ?? casesBox(), file, {
      progress: () => {},
      refuse: (problem) => open({ problem }),
      finish: (token) => open({ token }),
    });
  }

  // Dash has no component for a bare file input, so each zone gets its own here.
  const zones = document.getElementsByClassName("upload-zone");
  new MutationObserver(() => {
    for (const zone of [...zones].filter((each) => !each.querySelector("input"))) {
      zone.append(Object.assign(document.createElement("input"), { type: "file", multiple: !!casesBox()?.contains(zone) }));
    }
  }).observe(document.body, { childList: true, subtree: true });

  document.addEventListener("change", (event) => {
    const box = boxOf(event);
    const files = [...(event.target.files ?? [])];
    if (!box || !files.length) return;
    send(box, files);
    // Otherwise choosing the same file again would be no change.
    event.target.value = "";
  });

  document.addEventListener("click", (event) => {
    const is = (selector) => event.target.closest?.(selector);
    if (is(".upload-progress button")) sending.get(boxOf(event))?.abort();
    if (is("[data-choose-file]")) casesBox().querySelector("input").click();
    if (is("#cases-dismiss")) {
      sending.get(casesBox())?.abort();
      document.querySelector("#cases-job-progress:not([hidden]) button")?.click();
    }
  });

  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      // Or the browser would leave the page to open the file.
      event.preventDefault();
      event.dataTransfer.dropEffect = "copy";
      const box = boxOf(event);
      box?.toggleAttribute("data-dragging", type === "dragover");
      // Leaving one element for the next is not leaving the page.
      const isOverPage = type === "dragover" ? !box : type === "dragleave" && !!event.relatedTarget;
      document.body.toggleAttribute("data-dragging", isOverPage);
      const files = [...event.dataTransfer.files];
      if (files.length && type === "drop" && (box || casesBox())) send(box, files);
    });
  }
})();
