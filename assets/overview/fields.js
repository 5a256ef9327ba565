// Controls whose choices are known only with the results, and so come with the live view.
(() => {
  const h = React.createElement;

  // The live view's `preset` is shown while the state has none of the options.
  epidash.LiveField = ({ live, ...props }) => {
    const given = epidash.useView((view) => view.figures[live]);
    const stored = epidash.useValue(props.path);
    if (!given) return null;
    const options = given.offered.map(({ key, label }) => [key, label]);
    const isOffered = Array.isArray(stored) || options.some(([key]) => key === stored);
    const setProps = ({ value }) => epidash.edit(props.path, value);
    // With an id and no path, a field hands its value to `setProps`.
    const id = { live };
    const field = { ...props, path: null, id, setProps, options, value: isOffered ? stored : given.preset };
    return h("div", { "data-path": props.path.join("."), className: "live-field" }, h(epidash.Field, field));
  };

  epidash.LiveFields = ({ live }) => {
    const fields = epidash.useView((view) => view.figures[live]);
    if (!React.useContext(epidash.Shown) || !fields) return null;
    const box = (field) => h(epidash.Field, { key: field.label, kind: "number", ...field });
    return h("div", { className: "live-fields" }, fields.map(box));
  };
})();
