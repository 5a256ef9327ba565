"""The Python side of the components in assets/kit/. Build pages with `controls` and `results`.

They read and write the page's state in the browser directly. Dash's own sliders and graph send
each move through its renderer several times before the chart is drawn.
"""

from typing import Any

from dash.development.base_component import Component, ComponentMeta


def _component(kind: str, props: str) -> type[Any]:
    names = ["id", *props.split()]
    members = {
        "__module__": __name__,
        "_namespace": "epidash",
        "_type": kind,
        "_prop_names": names,
        "_valid_wildcard_attributes": [],
    }
    return ComponentMeta(kind, (Component,), members)


_FIELD = "path value label hideLabel help"
Slider = _component("Slider", f"{_FIELD} symbol unit range limits log step")
Field = _component("Field", f"{_FIELD} kind options unit limits placeholder rows requires")
Chart = _component("Chart", "children figure live height minWidth clickData")
SummaryBox = _component("SummaryBox", "summary live listed")
Disclosure = _component("Disclosure", "children title path open")
SubTabs = _component("SubTabs", "children path label options")
WhileShown = _component("WhileShown", "children open")
LatticeView = _component("LatticeView", "run texts")
DistrictMap = _component("DistrictMap", "geometry texts")
DistrictTable = _component("DistrictTable", "live")
RegionTable = _component("RegionTable", "texts clickData")
LiveField = _component("LiveField", f"{_FIELD} kind live")
LiveFields = _component("LiveFields", "live")
Page = _component("Page", "children initial")
Shell = _component("Shell", "children config command route")
