// Lets the Fitting tab offer the model that was typed in another tab, and keep what was entered there.
window.dash_clientside ??= {};
dash_clientside.fitting = {
  typedModel: () =>
    Object.keys(epidash.config.tabs)
      .filter((tab) => tab !== "fit")
      .map(epidash.recall)
      .filter((state) => state?.definition)
      .map(({ model, definition }) => ({ model, definition }))[0] ?? null,
  modelTabs: () =>
    Object.fromEntries(
      Object.keys(epidash.config.tabs)
        .map((tab) => [tab, epidash.recall(tab)])
        .filter(([, state]) => state?.kind === "model"),
    ),
};
