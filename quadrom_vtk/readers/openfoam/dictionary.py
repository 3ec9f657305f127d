"""OpenFOAM dictionaries as data: includes and macros are followed, and nothing is run.

VTK's reader does not expose its dictionaries, and drops a whole field for one `#includeEtc`.
Here what only OpenFOAM could work out becomes an `Unknown`, an error only if its value is needed.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.readers.guards import MAX_NESTING, referenced
from quadrom_vtk.readers.openfoam.patterns import by_pattern
from quadrom_vtk.readers.openfoam.scanner import MAX_TOKENS, Quoted, Scanner
from quadrom_vtk.readers.openfoam.storage import find_file, read_bytes

MAX_INCLUDES = 1000
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_INCLUDES = ("#include", "#includeIfPresent", "#sinclude")
_MODES = ("merge", "overwrite", "protect", "default", "warn", "error")
_CASE = r"^(?:\$\{?FOAM_CASE\}?|<case>|<(constant|system)>)/"


@dataclass(frozen=True)
class Unknown:
    """Stands for a value that only OpenFOAM can work out."""

    reason: str


@dataclass(frozen=True)
class Span:
    """A stretch of one file."""

    scanner: Scanner
    start: int
    end: int

    def holds(self, other: Span) -> bool:
        """Whether another stretch of the same file lies within this one."""
        return self.start <= other.start and other.end <= self.end


@dataclass(frozen=True, eq=False)
class Entry:
    """What stands between a keyword and its semicolon, and the macros that copied it."""

    tokens: list[Any]
    span: Span
    uses: list[Span] = field(default_factory=list)

    def known(self, what: str) -> list[Any]:
        """The words and arrays of numbers, all of which must be plain data."""
        for token in self.tokens:
            if isinstance(token, Unknown):
                raise QuadROMError(
                    f"{self.span.scanner.where}: {what} {token.reason}. Nothing in a case is "
                    "run: put the plain value there (`foamDictionary -expand` prints it)."
                )
        return self.tokens

    def words(self, what: str) -> list[str]:
        """The entry as text, for one that holds no list of numbers."""
        return [token if isinstance(token, str) else "(...)" for token in self.known(what)]


# Keywords that are patterns are `Quoted`.
Dictionary = dict[str, Any]


def lookup(scope: Dictionary, path: str) -> Any:
    """The entry or dictionary at a/b or a.b, or None. A keyword may itself hold dots."""
    for _ in range(MAX_NESTING):
        for key in (path, Quoted(path)):
            if key in scope:
                return scope[key]
        heads = (path[: cut.start()] for cut in re.finditer("[./]", path[:1024]))
        head = next((head for head in heads if isinstance(scope.get(head), dict)), None)
        if head is None:
            break
        scope, path = scope[head], path[len(head) + 1 :]
    return None


class Parser:
    """Reads one file and all that it includes. Without a `case` folder, includes are refused."""

    def __init__(self, case: Path | None = None, allowance: int = 0) -> None:
        self.included: list[Path] = []
        self._case, self._allowance = case, allowance
        self._open: list[Path] = []
        self._work = self._conditions = 0
        # What a keyword that comes again does: by #inputMode, and for the next entry alone.
        self._mode, self._once = "merge", ""

    def parse(
        self, scanner: Scanner, path: Path | None = None, end: str | None = None
    ) -> Dictionary:
        """The entries up to the token `end`. Includes are relative to `path`."""
        self._open = [path] if path else []
        top: Dictionary = {}
        self._entries(scanner, [top], end)
        return top

    def _spend(self, scanner: Scanner, work: int, depth: int = 0) -> None:
        self._work += work
        if self._work > MAX_TOKENS:
            raise scanner.error(f"over {MAX_TOKENS:,} words once macros and includes are expanded")
        if depth + len(self._open) > MAX_NESTING:
            raise scanner.error(f"dictionaries and includes nest over {MAX_NESTING} deep")

    def _entries(self, scanner: Scanner, scopes: list[Dictionary], end: str | None) -> None:
        while (key := scanner.need() if end else scanner.next()) != end and key is not None:
            self._spend(scanner, 1, len(scopes))
            plain = not isinstance(key, Quoted)
            if key == ";":
                continue
            if plain and key in "(){}[]":
                raise scanner.error(f"found {key!r} in place of a keyword")
            if plain and key[0] == "#":
                self._directive(key, scanner, scopes)
            elif scanner.peek() == "{":
                scanner.next()
                key = self._keyword(key, scanner, scopes)
                self._entries(scanner, [*scopes, _child(self._target(key, scopes[-1]), key)], "}")
            elif plain and key[0] == "$":
                self._merge(scanner, scopes[-1], self._inherited(key, scanner, scopes), len(scopes))
            else:
                self._assign(key, scanner, scopes)

    def _target(self, key: str, scope: Dictionary) -> Dictionary:
        """Where an entry goes: into the scope, or nowhere if an earlier one is protected."""
        mode, self._once = self._once or self._mode, ""
        if mode == "overwrite" and isinstance(scope.get(key), dict):
            del scope[key]
        return {} if key in scope and mode not in ("merge", "overwrite") else scope

    def _inherited(self, key: str, scanner: Scanner, scopes: list[Dictionary]) -> Dictionary:
        """The dictionary that `$inlet;` copies. Unlike a value's macro, it may fit a pattern."""
        source, name = self._macro(key, scanner, scopes), key[1:].strip("{}")
        for scope in reversed(scopes) if re.fullmatch(r"[\w-]+", name) else ():
            if name in scope:
                break
            letters = sum(len(other) for other in scope if isinstance(other, Quoted))
            self._spend(scanner, len(scope) // 64 + letters * len(name) // 8)
            if (found := by_pattern(scope, name, scanner.where)) is not None:
                return found
        if not isinstance(source, dict):
            raise scanner.error(f"{key[:60]} is not a dictionary defined above it")
        return source

    def _keyword(self, key: str, scanner: Scanner, scopes: list[Dictionary]) -> str:
        named = self._macro(key, scanner, scopes) if key[:1] == "$" else None
        return "".join(named.words(key)) if isinstance(named, Entry) else key

    def _assign(self, key: str, scanner: Scanner, scopes: list[Dictionary]) -> None:
        start, closers = scanner.at, [";"]
        tokens: list[Any] = []
        while closers:
            token = scanner.need()
            self._spend(scanner, 1, len(closers))
            if isinstance(token, Quoted):
                tokens.append(token)
            elif token == closers[-1]:
                closers.pop()
                tokens += [token] if closers else []
            elif token in ")]}":
                raise scanner.error(f"found {token!r} in place of {closers[-1]!r}")
            elif token in _CLOSERS:
                closers.append(_CLOSERS[token])
                tokens.append(token)
            else:
                tokens += self._expand(token, scanner, scopes)
        target = self._target(key, scopes[-1])
        if len(tokens) == 1 and isinstance(tokens[0], dict):
            self._merge(scanner, _child(target, key), tokens[0], len(scopes))
        else:
            self._store(target, key, Entry(tokens, Span(scanner, start, scanner.start)))

    def _store(self, scope: Dictionary, key: str, entry: Entry) -> None:
        if self._conditions:
            entry = Entry([Unknown("is set inside #if")], entry.span)
        scope[key] = entry

    def _expand(self, token: str, scanner: Scanner, scopes: list[Dictionary]) -> list[Any]:
        if scanner.starts_numbers(token):
            return [scanner.numbers(token[5:-1])]
        if token[0] == "#":
            return [Unknown(f"comes from {token[:30]}")]
        if token[0] != "$":
            return [token]
        source = self._macro(token, scanner, scopes)
        if source is None:
            return [Unknown(f"comes from {token[:60]}, which the case does not define")]
        if isinstance(source, dict):
            return [source]
        source.uses.append(Span(scanner, scanner.start, scanner.at))
        self._spend(scanner, len(source.tokens))
        return list(source.tokens)

    def _macro(self, token: str, scanner: Scanner, scopes: list[Dictionary]) -> Any:
        self._spend(scanner, len(scopes) * (1 + token.count(".") + token.count("/")))
        name = token[1:].strip("{}")
        if name[:1] in (":", "/", "!"):
            return lookup(scopes[0], name[1:])
        if up := re.match(r"(?:\.\./){1,99}|\.+", name):
            levels = up[0].count("/") or len(up[0]) - 1
            return lookup(scopes[-1 - levels], name[up.end() :]) if levels < len(scopes) else None
        found = (lookup(scope, name) for scope in reversed(scopes))
        return next((item for item in found if item is not None), None)

    def _merge(self, scanner: Scanner, target: Dictionary, source: Dictionary, depth: int) -> None:
        self._spend(scanner, 1 + len(source), depth)
        for key, item in list(source.items()):
            if isinstance(item, dict):
                self._merge(scanner, _child(target, key), item, depth + 1)
            else:
                self._store(target, key, item)

    def _directive(self, name: str, scanner: Scanner, scopes: list[Dictionary]) -> None:
        if name in _INCLUDES:
            self._include(scanner, scopes, required=name == "#include")
        elif name in ("#includeEtc", "#sincludeEtc"):
            scanner.need()
        elif name in ("#if", "#ifeq", "#elif", "#includeFunc"):
            self._conditions += name.startswith("#if")
            line_end = scanner.data.find(b"\n", scanner.at)
            scanner.at = len(scanner.data) if line_end < 0 else line_end
            if name == "#includeFunc" and scanner.peek() == "(":
                _skip_brackets(scanner)
        elif name == "#endif":
            self._conditions = max(self._conditions - 1, 0)
        elif name == "#remove":
            first = scanner.need()
            for key in iter(scanner.need, ")") if first == "(" else [first]:
                scopes[-1].pop(str(key), None)
        elif name == "#inputMode" and (mode := scanner.need()) in _MODES:
            self._mode = "merge" if mode == "default" else mode
        elif name[1:] in _MODES:
            self._once = name[1:]
        elif name != "#else":
            raise QuadROMError(
                f"{scanner.where}: uses {name[:30]}, which only OpenFOAM can follow. Nothing in a "
                "case is run: put the plain entries there (`foamDictionary -expand` prints them)."
            )

    def _include(self, scanner: Scanner, scopes: list[Dictionary], required: bool) -> None:
        name = str(scanner.need())
        if self._case is None or not self._open:
            raise scanner.error("an #include is not followed here")
        if rooted := re.match(_CASE, name):
            path = find_file(self._case / (rooted[1] or "") / name[rooted.end() :])
        else:
            path = find_file(referenced(self._open[-1], name))
        if path is None:
            if not required:
                return
            raise QuadROMError(
                f"{scanner.where}: includes {name[:200]!r}, which is not a file. Restore it."
            )
        if any(other.exists() and path.samefile(other) for other in self._open):
            raise scanner.error(f"the includes loop back to {path.name}")
        if len(self.included) >= MAX_INCLUDES:
            raise scanner.error(f"over {MAX_INCLUDES} includes")
        data = read_bytes(path, self._allowance)
        self._spend(scanner, len(data) // 32 if path.resolve() in self.included else 0)
        self.included.append(path.resolve())
        self._open.append(path)
        self._entries(Scanner(data, str(path)), scopes, None)
        self._open.pop()


def _skip_brackets(scanner: Scanner) -> None:
    depth = 0
    while depth := depth + {"(": 1, ")": -1}.get(scanner.need(), 0):
        pass


def _child(scope: Dictionary, key: str) -> Dictionary:
    """The dictionary under `key`. One that is given twice is merged, as in OpenFOAM."""
    if not isinstance(scope.get(key), dict):
        scope[key] = {}
    return scope[key]
