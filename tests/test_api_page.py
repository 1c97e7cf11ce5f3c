"""docs/api.md lists every public name with its signature.

After a change to the API, ``python -m tests.test_api_page`` rewrites the page's listings.
"""

import dataclasses
import inspect
import re
from importlib.metadata import entry_points

import qiskit_tmp_routing
from qiskit_tmp_routing import paper

from .processes import ROOT

PAGE = ROOT / "docs" / "api.md"
LISTING = re.compile(r"^### `(.+)`\n\n```text\n((?s:.*?))\n```\n", re.MULTILINE)
PACKAGE = qiskit_tmp_routing.__name__
WIDTH = 88


def signature(name, function, indent=""):
    """Annotations are left out, as they name internal aliases."""
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name != "self"
    ]
    text = str(inspect.Signature(parameters))
    if len(line := f"{indent}{name}{text}") <= WIDTH:
        return line
    rows = "".join(f"{indent}    {part},\n" for part in text[1:-1].split(", "))
    return f"{indent}{name}(\n{rows}{indent})"


def class_listing(name, cls):
    """The members that this package defines. Results are dataclasses, which users do not build."""
    is_result = dataclasses.is_dataclass(cls)
    members = {field.name for field in dataclasses.fields(cls)} if is_result else set()
    for base in cls.__mro__:
        if base.__module__.startswith(PACKAGE):
            members |= set(vars(base))
    lines = [f"class {name}" if is_result else signature(f"class {name}", cls.__init__)]
    for member in sorted(it for it in members if not it.startswith("_")):
        value = getattr(cls, member, None)
        if inspect.ismethod(value):
            lines.append(signature(f"{name}.{member}", value, "    "))
        elif inspect.isfunction(value):
            lines.append(signature(f".{member}", value, "    "))
        else:
            lines.append(f"    .{member}")
    return "\n".join(lines)


def expected_listings():
    listings = {}
    for prefix, module in (("", qiskit_tmp_routing), ("paper.", paper)):
        for name in module.__all__:
            value = getattr(module, name)
            describe = class_listing if inspect.isclass(value) else signature
            listings[prefix + name] = describe(name, value)
    plugins = sorted(
        f'transpile(circuit, backend, routing_method="{plugin.name}")  # {plugin.attr}'
        for plugin in entry_points(group="qiskit.transpiler.routing")
        if plugin.module.startswith(PACKAGE)
    )
    return {**listings, "routing_method": "\n".join(plugins)}


def rewritten(page):
    """Update the listings, drop those of names that are gone, and add new names at the end."""
    sections = {
        name: f"### `{name}`\n\n```text\n{listing}\n```\n"
        for name, listing in expected_listings().items()
    }
    page = LISTING.sub(lambda match: sections.pop(match[1], ""), page)
    return "\n".join([page, *sections.values()])


def test_page_has_every_public_name_and_signature():
    page = PAGE.read_text("utf-8")
    assert page == rewritten(page), "Run `python -m tests.test_api_page` to update docs/api.md."


if __name__ == "__main__":
    PAGE.write_text(rewritten(PAGE.read_text("utf-8")), "utf-8")
