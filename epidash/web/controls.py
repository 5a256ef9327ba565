"""Inputs. Each is bound to a `path` of the page's state; labels are translated already.

All take `value` (shown while the state has nothing at the path), `help`, `hide_label` and `id`.
With an `id`, `value` can also be a callback's input, and then the path may be None.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from epidash.i18n import _
from epidash.models.declaration import Parameter
from epidash.web.components import Disclosure, Field, Slider
from epidash.web.state import Path, steps


def _bound(
    component: type[Any], path: Path | None, label: str, *, hide_label: bool = False, **props: Any
) -> Component:
    return component(
        path=None if path is None else steps(path), label=label, hideLabel=hide_label, **props
    )


def slider(
    path: Path | None,
    label: str,
    span: tuple[float, float],
    *,
    limits: tuple[float, float] | None = None,
    **props: Any,
) -> Component:
    """A slider over `span`, with a box that accepts all of `limits`.

    It also takes `symbol`, `unit`, `log` and `step`.
    """
    return _bound(Slider, path, label, range=span, limits=limits or span, **props)


def parameter_slider(path: Path, parameter: Parameter, **props: Any) -> Component:
    declared = {
        "symbol": parameter.symbol,
        "unit": _(parameter.unit),
        "help": _(parameter.help),
        "log": parameter.log,
    }
    return slider(
        path, _(parameter.label), parameter.slider, limits=parameter.limits, **declared | props
    )


def number_field(path: Path | None, label: str, **props: Any) -> Component:
    """A box for a number. An empty one gives None, and what is no number stays text.

    It also takes `unit`, `limits` and `placeholder`.
    """
    return _bound(Field, path, label, kind="number", **props)


def text_field(path: Path | None, label: str, **props: Any) -> Component:
    """A box for text. It also takes `placeholder`, and `rows` for several lines of code.

    Its `options` are pairs of a value and its label, which are suggested beside any other text.
    """
    return _bound(Field, path, label, kind="text", **props)


def date_field(path: Path | None, label: str, **props: Any) -> Component:
    """A box with a calendar. Its value is an ISO date or None, and what is no date stays text."""
    return _bound(Field, path, label, kind="date", **props)


def day_field(path: Path | None, label: str, **props: Any) -> Component:
    """A day number, which is shown and entered as a date while the state has a `start_date`."""
    return _bound(Field, path, label, kind="day", **props)


def select(path: Path | None, label: str, options: Mapping[Any, str], **props: Any) -> Component:
    """A drop-down list. `options` maps its values (text, numbers or None) to their labels."""
    return _bound(Field, path, label, kind="select", options=list(options.items()), **props)


def alphabetical(options: Mapping[Any, str]) -> dict[Any, str]:
    """By their labels, with Ägypten under A, and the Ukrainian І and Є in their places."""
    plain = str.maketrans("äöüéôіїєґ", "aoueoииег")
    return dict(sorted(options.items(), key=lambda pair: pair[1].casefold().translate(plain)))


def toggle(path: Path | None, label: str, **props: Any) -> Component:
    """A tick box. With `requires`, the steps of a path, it is clear while nothing is there."""
    return _bound(Field, path, label, kind="toggle", **props)


def checklist(path: Path | None, label: str, options: Mapping[Any, str], **props: Any) -> Component:
    """A tick box for each option. Its value is the list of the ticked ones."""
    return _bound(Field, path, label, kind="checklist", options=list(options.items()), **props)


def button(
    label: str, id: str | dict[str, Any], *, primary: bool = False, variant: str = "", **props: Any
) -> Component:
    """A button. The `variant` "subtle" has no frame."""
    classes = ("button", "primary" if primary else variant, props.pop("className", ""))
    return html.Button(label, id=id, className=" ".join(filter(None, classes)), **props)


def menu(id: str, title: str, *items: Any, role: str = "menu", classes: str = "menu") -> Component:
    """A button that opens its `items`. One that also holds fields has the `role` "dialog"."""
    opens: dict[str, Any] = {"aria-haspopup": role}
    named: dict[str, Any] = {"aria-label": title}
    content = [html.Summary(title, **opens), html.Div(list(items), role=role, **named)]
    return html.Details(content, id=id, className=classes)


def row(*children: Any) -> Component:
    """Sets controls side by side, as far as there is room."""
    return html.Div(list(children), className="row")


def table_of_fields(
    titles: Sequence[str], rows: Iterable[Sequence[Any]], classes: str = "editable"
) -> Component:
    """A table with a control in each cell. Text in a row heads that row; a title may be empty.

    With the class "stacking", a narrow screen shows each row as a block of labelled controls.
    """

    def cell(content: Any, title: str) -> Component:
        if isinstance(content, str):
            return html.Th(content, scope="row")
        labelled: dict[str, Any] = {"data-title": title}
        return html.Td(content, **labelled)

    head = html.Tr([html.Th(title, scope="col") if title else html.Td() for title in titles])
    body = html.Tbody([html.Tr([*map(cell, cells, titles)]) for cells in rows])
    return html.Div(html.Table([html.Thead(head), body]), className=f"table {classes}")


def control_group(
    key: str, title: str, children: Sequence[Any], *, open: bool = False
) -> Component:
    """A fold of the sidebar."""
    return Disclosure(children=list(children), title=title, path=["view", "open", key], open=open)
