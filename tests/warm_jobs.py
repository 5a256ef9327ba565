"""Loaded by the process that jobs are forked from, so that not each of them pays for a first use.

The servers in tests/deployment start their jobs without it.
"""

import gc
import importlib

from epidash.report import FORMATS, write_report
from epidash.scenarios.data import example_data
from epidash.scenarios.model import ModelScenario
from epidash.views.reports import document_of

for module in ("web.app", *(f"report.{name}" for name in FORMATS.values())):
    importlib.import_module(f"epidash.{module}")
write_report(document_of(ModelScenario(model="sir")), "html")
example_data("influenza")
gc.freeze()
