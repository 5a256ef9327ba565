// Hands the data tabs' file to epidash/web/panels/age_reports.py.
window.dash_clientside ??= {};
dash_clientside.ages = {
  sharedFile: (clicks) => (clicks ? { clicks, ...epidash.shared() } : dash_clientside.no_update),
};
