"""Writes the reference in docs/api.md from the signatures and docstrings of `epidash.__all__`.

Docstrings are in Google's style. A class with `Args:` is one that users make. What a class lists
under `Attributes:`, and each method that has `Args:` or `Returns:`, goes into the reference and so
is public.
"""

import inspect
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import epidash

PAGE = Path(__file__).parents[1] / "docs" / "api.md"
MARK = "<!-- From here on, `python -m scripts.api_reference` writes this page. -->"
_SECTION = re.compile(r"^(Args|Attributes|Returns|Raises):\n((?:(?: .*)?(?:\n|\Z))*)", re.MULTILINE)


def _sections(item: Any) -> dict[str, str]:
    text = inspect.cleandoc(item.__doc__ or "")
    found = {title: textwrap.dedent(body).strip() for title, body in _SECTION.findall(text)}
    return found | {"Summary": _SECTION.sub("", text).strip()}


def _entries(item: Any, title: str) -> dict[str, str]:
    """Each `name: text` of a section. Bases from the same folder add their attributes."""
    found = {}
    inherits = title == "Attributes" and inspect.isclass(item)
    for owner in reversed(item.__mro__) if inherits else [item]:
        if owner.__module__.rpartition(".")[0] == item.__module__.rpartition(".")[0]:
            for entry in filter(None, re.split(r"\n(?=\S)", _sections(owner).get(title, ""))):
                name, __, text = entry.partition(":")
                found[name] = " ".join(text.split())
    return found


def _arguments(item: Any) -> dict[str, inspect.Parameter]:
    return {
        str(argument.replace(annotation=argument.empty, default=argument.empty)): argument
        for argument in inspect.signature(item).parameters.values()
        if argument.name != "self" and not argument.name.startswith("_")
    }


def _is_called(item: Any) -> bool:
    return inspect.isfunction(item) or "Args" in _sections(item)


def public_items() -> Iterator[tuple[str, Any]]:
    """The functions, then each class followed by its methods, by the name that users write."""
    items = {name: getattr(epidash, name) for name in sorted(epidash.__all__)}
    yield from ((name, item) for name, item in items.items() if inspect.isfunction(item))
    for name, item in items.items():
        if inspect.isclass(item):
            yield name, item
            for key, method in inspect.getmembers(item, inspect.isfunction):
                is_described = {"Args", "Returns"} & set(_sections(method))
                if is_described and method.__module__.startswith("epidash") and key[0] != "_":
                    yield f"{name}.{key}", method


def gaps(item: Any) -> Iterator[str]:
    """What the docstring of a function or class leaves out, or describes though it is not there."""
    sections = _sections(item)
    # A dataclass without a docstring is given its signature as one.
    if not sections["Summary"] or sections["Summary"].startswith(f"{item.__name__}("):
        yield "no summary"
    if inspect.isfunction(item) and not sections.get("Returns"):
        yield "no Returns"
    if _is_called(item):
        arguments, described = _arguments(item), _entries(item, "Args")
        yield from (f"{name} is not described" for name in arguments if not described.get(name))
        if not any(name.startswith("**") for name in arguments):
            yield from (f"{name} is no argument" for name in described if name not in arguments)
    if inspect.isclass(item) and not issubclass(item, Exception):
        attributes = _entries(item, "Attributes")
        if not attributes and not _is_called(item):
            yield "no Attributes"
        own = [owner for owner in item.__mro__ if owner.__module__ == item.__module__]
        present = {
            *dir(item),
            *(name for owner in item.__mro__ for name in inspect.get_annotations(owner)),
            *(name for owner in own for name in _assigned(owner)),
        }
        yield from (f"{name} is no attribute" for name in attributes if name not in present)


def _assigned(owner: type) -> tuple[str, ...]:
    """The names that a hand-written `__init__` uses, among them the attributes that it sets."""
    return owner.__init__.__code__.co_names if inspect.isfunction(owner.__init__) else ()


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(text, 100, subsequent_indent=indent, break_on_hyphens=False)


def _call(name: str, item: Any) -> str:
    bare = [argument.replace(annotation=argument.empty) for argument in _arguments(item).values()]
    # A function as a default would be printed with its address, which differs on each run.
    call = re.sub(r"<function (\w+) at \w+>", r"\1", f"{name}{inspect.Signature(bare)}")
    if inspect.isfunction(item):
        result = inspect.formatannotation(inspect.signature(item).return_annotation)
        call += " -> " + re.sub(r"\w+\.|'", "", result)
    return f"```text\n{_wrapped(call, '    ')}\n```"


def _described(name: str, item: Any) -> Iterator[str]:
    sections = _sections(item)
    yield f"{'####' if '.' in name else '###'} `{name}`"
    if _is_called(item):
        yield _call(name, item)
    yield sections["Summary"]
    for title, heading in (("Args", "Arguments"), ("Attributes", "Attributes")):
        if entries := _entries(item, title):
            lines = [_wrapped(f"- `{key}`: {text}", "  ") for key, text in entries.items()]
            yield "\n".join([f"**{heading}**\n", *lines])
    for title in ("Returns", "Raises"):
        if title in sections:
            yield _wrapped(f"**{title}:** " + " ".join(sections[title].split()))


def page() -> str:
    """docs/api.md as it should be: its own text up to `MARK`, then the reference."""
    parts = [PAGE.read_text("utf-8").partition(MARK)[0] + MARK]
    for name, item in public_items():
        heading = "## Classes" if inspect.isclass(item) or "." in name else "## Functions"
        parts += [heading] * (heading not in parts) + list(_described(name, item))
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
