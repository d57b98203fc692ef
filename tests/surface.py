"""Lists what the installed windkf offers, a line for each owner: python tests/surface.py > tests/stored/surface-X.Y.txt

Run it with the Python of a release. Later ones must offer every fact of its listing.
"""

import inspect
import re
import typing
from pathlib import Path

import typer

import windkf
from windkf import _cli, _core


def arguments(function):
    """Each with its place, if it has one, and its default; and which are required."""
    given = [one for name, one in inspect.signature(function).parameters.items() if name != "self"]
    named = [one for one in given if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)]
    yield f"requires ({' '.join(one.name for one in named if one.default is one.empty)})"
    for place, one in enumerate(named):
        if one.kind != one.KEYWORD_ONLY:
            yield f"{place}:{one.name}"
        if one.default is not one.empty:
            yield f"{one.name}={one.default!r}"


def classes_in(hint):
    if inspect.isclass(hint) and hint.__module__.startswith("windkf."):
        yield hint
    for part in typing.get_args(hint):
        yield from classes_in(part)


def members(path, owner):
    """A class's methods and attributes, and those of the unnamed classes that its attributes are of."""
    own = [base for base in owner.__mro__ if base.__module__.startswith("windkf.")]
    hints = {name: hint for base in own for name, hint in inspect.get_annotations(base, eval_str=True).items()}
    set_in_methods = re.findall(r"\bself\.(\w+)(?=[^\n(]* = )", "".join(map(inspect.getsource, own)))
    names = {*hints, *set_in_methods, *(name for base in own for name in vars(base))}
    names = sorted(name for name in names if not name.startswith(("_", "model_")) or name == "model")
    yield path, names
    for name in names:
        member = inspect.getattr_static(owner, name, None)
        if inspect.isfunction(member):
            yield f"{path}.{name}()", arguments(member)
        hint = typing.get_type_hints(member.fget).get("return") if isinstance(member, property) else hints.get(name)
        for inner in classes_in(hint):
            if inner.__name__ not in windkf.__all__:
                yield from members(f"{path}.{name}", inner)


def python():
    yield "windkf", windkf.__all__
    for name in windkf.__all__:
        value = getattr(windkf, name)
        if inspect.isclass(value) and issubclass(value, BaseException):
            yield name, [f"is {base.__name__}" for base in value.__mro__[1:-2]]
            continue
        yield f"{name}()", arguments(value)
        if inspect.isclass(value):
            yield from members(name, value)


def choices_in(hint):
    if typing.get_origin(hint) is typing.Literal:
        return list(typing.get_args(hint))
    return [choice for part in typing.get_args(hint) for choice in choices_in(part)]


def flags(command):
    declared = inspect.signature(command.callback).parameters
    yield f"requires {sum(one.required for one in command.params)}"
    for place, one in enumerate(one for one in command.params if one.param_type_name == "argument"):
        yield from [f"argument {place}", *[f"argument {place} repeats"] * (one.nargs == -1)]
    for one in command.params:
        if one.param_type_name == "option":
            flag = max(one.opts, key=len)
            yield from (f"{name} {'alone' if one.is_flag else 'VALUE'}" for name in one.opts + one.secondary_opts)
            yield from (f"{flag} {choice}" for choice in choices_in(declared[one.name].annotation))
            yield from [f"{flag} repeats"] * one.multiple + [f"{flag}={one.default}"] * bool(one.default)


def commands():
    group = typer.main.get_command(_cli.app)
    yield "$ windkf", [*flags(group), *group.commands]
    for name, command in group.commands.items():
        yield f"$ windkf {name}", flags(command)


def declarations(header):
    """Pairs of a scope and a public declaration in it. Those of a struct are numbered, since it is filled in order."""
    text = re.sub(r"/\*.*?\*/|//[^\n]*|#[^\n]*", "", header.read_text(), flags=re.DOTALL)
    scopes, counts = [(header.name, True)], {}
    for head, end in re.findall(
        r"(.*?)(private:|public:|(?<!= )\{|[;}])", " ".join(text.replace("= {}", "= ()").split())
    ):
        head, (scope, is_open) = re.sub(r"\) : .*", ")", head.strip()), scopes[-1]
        if head and is_open:
            for one in head.split(", ") if scope.startswith("enum") else [head]:
                counts[scope] = counts.get(scope, 0) + 1
                yield scope, f"{counts[scope]}:{one}" if scope.startswith("struct") else one
        if end == "{":
            shows = re.match(r'namespace windkf|extern "C"|struct |enum |class ', head)
            scopes.append((head, is_open and bool(shows)))
        elif end == "}":
            scopes.pop()
        elif end != ";":
            scopes[-1] = scope, end == "public:"


def surface():
    """The facts of each owner."""
    found = {}
    for owner, facts in (*python(), *commands()):
        found.setdefault(owner, []).extend(facts)
    for header in sorted((Path(_core.__file__).parent / "include" / "windkf").iterdir()):
        for scope, declaration in declarations(header):
            found.setdefault(scope, []).append(declaration)
    return found


if __name__ == "__main__":
    for owner, facts in surface().items():
        print(owner, *facts, sep=" | ")
