"""The XML of each kind of widget. A property `Name` calls the adapter's `SetName` or `GetName`."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from html import escape


def tag(kind: str, /, *children: str, **attributes: object) -> str:
    """An element. Attributes are escaped; children are XML already."""
    pairs = "".join(f' {key}="{escape(str(value))}"' for key, value in attributes.items())
    return f"<{kind}{pairs}>{''.join(children)}</{kind}>"


def documentation(tip: str) -> str:
    return tag("Documentation", escape(tip))


def setting(kind: str, name: str, tip: str, *children: str, **attributes: object) -> str:
    attributes = {"name": name, "command": f"Set{name}", "number_of_elements": 1, **attributes}
    return tag(f"{kind}VectorProperty", documentation(tip), *children, **attributes)


def information(kind: str, name: str, tip: str, *children: str, **attributes: object) -> str:
    """A value that the panel reads from the filter. Hidden unless `panel_visibility` is given."""
    attributes = {"command": f"Get{name}", "panel_visibility": "never", **attributes}
    return tag(
        f"{kind}VectorProperty",
        documentation(tip),
        *children,
        name=name,
        information_only=1,
        **attributes,
    )


def follows(domain: str, function: str, source: str, *children: str, **attributes: object) -> str:
    """A domain that takes its range or choices from the property `source`."""
    required = tag("RequiredProperties", tag("Property", name=source, function=function))
    return tag(domain, *children, required, name="domain", **attributes)


def shown_if(source: str, value: object, *, inverse: bool = False) -> str:
    """The hint that shows a widget only while the property `source` has `value`."""
    return tag(
        "PropertyWidgetDecorator",
        type="GenericDecorator",
        mode="visibility",
        property=source,
        value=value,
        inverse=int(inverse),
    )


def note(name: str, tip: str, *more: str, **attributes: object) -> str:
    """A line of text, hidden while it is empty."""
    hints = tag("Hints", shown_if(name, "", inverse=True), *more)
    usual = {"number_of_elements": 1, "default_values": "", "panel_visibility": "default"}
    return information("String", name, tip, hints, **usual | attributes)


def paragraph(name: str, tip: str) -> str:
    """A box of text. It does not wrap its lines: `wrapped` does."""
    return note(name, tip, tag("Widget", type="multi_line"))


def wrapped(*texts: str) -> str:
    """In lines that fit a panel of the default width."""
    return "\n".join(line for text in texts for line in textwrap.wrap(text, 32))


def checkbox(name: str, tip: str, *hints: str, checked: bool = False, **more: object) -> str:
    children = tag("BooleanDomain", name="bool"), tag("Hints", *hints)
    return setting("Int", name, tip, *children, default_values=int(checked), **more)


def choice(name: str, tip: str, entries: Sequence[str]) -> str:
    """A list whose first entry is the default. The adapter gets the entry's number."""
    items = (tag("Entry", value=number, text=entry) for number, entry in enumerate(entries))
    domain = tag("EnumerationDomain", *items, name="enum")
    return setting("Int", name, tip, domain, default_values=0)


def integer(name: str, tip: str, default: int, **limits: int) -> str:
    domain = tag("IntRangeDomain", name="range", **limits)
    return setting("Int", name, tip, domain, default_values=default)


def listed(name: str, tip: str, source: str, first: str, *hints: str, **more: object) -> str:
    """One of the texts in the property `source`."""
    domain = follows("StringListDomain", "ArrayList", source)
    children = domain, tag("Hints", tag("NoDefault"), *hints)
    return setting("String", name, tip, *children, default_values=first, animateable=0, **more)


def flag(name: str, tip: str) -> str:
    """A number that the panel reads from the filter, and does not show."""
    return information("Int", name, tip, number_of_elements=1, default_values=0)


def text(name: str, tip: str, **attributes: object) -> str:
    return setting("String", name, tip, default_values="", animateable=0, **attributes)


def file(name: str, tip: str, extensions: str, kind: str, *hints: str, **more: object) -> str:
    chooser = tag("FileChooser", extensions=extensions, file_description=kind)
    children = tag("FileListDomain", name="files"), tag("Hints", chooser, *hints)
    return setting("String", name, tip, *children, default_values="", animateable=0, **more)


def button(name: str, tip: str, *hints: str, **more: object) -> str:
    return tag(
        "Property",
        documentation(tip),
        tag("Hints", *hints),
        name=name,
        command=name,
        panel_widget="command_button",
        **more,
    )


def group(label: str, names: Sequence[str]) -> str:
    return tag("PropertyGroup", *(tag("Property", name=name) for name in names), label=label)
