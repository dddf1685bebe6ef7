"""TOML files checked against pydantic models, with errors that give the file, line and key."""

import contextlib
import re
import tomllib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar, get_origin

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)
from pydantic_core import ErrorDetails

from heliodon.errors import InputError
from heliodon.inputs.files import read_text
from heliodon.inputs.numbers import keyword, parse_latitude, parse_number
from heliodon.wording import quoted, suggestion

KeyPath = Sequence[str | int]
Number = Annotated[float, BeforeValidator(parse_number), Field(ge=-1e6, le=1e6)]
Positive = Annotated[float, BeforeValidator(parse_number), Field(ge=0.001, le=1e6)]
Count = Annotated[int, BeforeValidator(parse_number), Field(ge=1, le=1_000_000)]
Latitude = Annotated[float, BeforeValidator(parse_latitude)]

# The standard parser's time and memory grow with the square of a dotted key's length.
_LONG_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:\\.|[^"\\\n])*+"|'[^'\n]*+')[ \t]*+){16}""")
_MOST_MARKS = 80_000  # a study that lists its 10,000 shots one by one has 60,000
_TYPE_ADVICE = {
    "model_type": "it must be a table of keys under a [heading]",
    "dict_type": "it must be a table of keys under a [heading]",
    "list_type": "it must be a list in [square brackets]",
    "tuple_type": "it must be a list in [square brackets]",
    "string_type": 'it must be text in "quotes"',
    "bool_parsing": "it must be true or false",
    "bool_type": "it must be true or false",
    "int_from_float": "it must be a whole number",
}


class KeyProblem(ValueError):
    """Raised by a table's own checks, to blame one of its keys."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


class _UnknownKey(KeyProblem):
    pass


class Table(BaseModel):
    """A table of a user's file. A key that it does not know is an error, never ignored."""

    model_config = ConfigDict(frozen=True, defer_build=True, str_strip_whitespace=True)

    @model_validator(mode="before")
    @classmethod
    def _check_keys_and_tidy_choices(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        known = {field.alias or name: field for name, field in cls.model_fields.items()}
        tidied = dict(data)
        for key, value in data.items():
            if key not in known:
                raise _UnknownKey(key, suggestion(key, known))
            if get_origin(known[key].annotation) is Literal and isinstance(value, str):
                tidied[key] = keyword(value)
        return tidied


_TableT = TypeVar("_TableT", bound=Table)


class TomlFile:
    """A parsed file that can say on which line each key stands."""

    def __init__(self, text: str, name: str, *, newest_version: int = 1) -> None:
        self.text, self.name = text, name
        self.data = self._parse()
        version = self.data.get("version", 1)
        if str(version) not in [str(known + 1) for known in range(newest_version)]:
            raise self.error(
                ["version"],
                f"version {quoted(version)} is not one that this heliodon reads (the newest is "
                f"{newest_version}). Upgrade heliodon, or correct the line.",
            )

    @classmethod
    def open(cls, path: Path) -> "TomlFile":
        return cls(read_text(path), str(path))

    def read(self, model: type[_TableT], *path: str) -> _TableT:
        """Check the table at `path`. An absent table reads as an empty one."""
        data = self.data
        for key in path:
            data = data.get(key, {})
        try:
            return model.model_validate(data)
        except ValidationError as error:
            raise self._explain(error.errors()[0], path) from None

    def error(self, path: KeyPath, message: str) -> InputError:
        line = self._line_of(path)
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {message}".strip())

    @contextlib.contextmanager
    def blamed(self, path: KeyPath) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            # The same advice serves the command line, where keys are options.
            raise self.error(path, re.sub(r"(?<![\w-])--(?=[a-z])", "", str(error))) from None

    def _parse(self) -> dict[str, Any]:
        self._check_size(self.text)
        try:
            return tomllib.loads(self.text)
        except (RecursionError, ValueError) as error:
            complaint = str(error)
        self._check_size(mended := _undo_typography(self.text))
        try:
            data = tomllib.loads(mended)
            self.text = mended
            return data
        except (RecursionError, ValueError):
            place = re.search(r" \(at line (\d+), column \d+\)", complaint)
        where = self.name
        if place:
            line = self.text.split("\n")[int(place[1]) - 1].strip()
            where += f", line {place[1]}: {quoted(line)}"
            complaint = complaint[: place.start()]
        if "overwrite" in complaint or "twice" in complaint:
            raise InputError(f"{where} repeats an earlier key or heading. Keep one of them.")
        raise InputError(
            f"{where} is not valid TOML ({complaint[:80]}). Write key = value, with a decimal "
            'point in numbers, "quotes" round text, and / in paths.'
        )

    def _check_size(self, text: str) -> None:
        if sum(map(text.count, ".,=[{")) > _MOST_MARKS:
            raise InputError(
                f"{self.name} has too many keys and values. Split it, or use ranges or a CSV file."
            )
        if key := _LONG_KEY.search(text):
            line = text.count("\n", 0, key.start()) + 1
            raise InputError(
                f"{self.name}, line {line}: this key has over 16 dotted parts. "
                "Is it the right file?"
            )

    def _explain(self, details: ErrorDetails, prefix: KeyPath) -> InputError:
        path = [*prefix, *details["loc"]]
        context = details.get("ctx", {})
        cause = context.get("error")
        if isinstance(cause, _UnknownKey):
            message = f"unknown key {quoted(cause.key)}{_within(path)}. {cause}"
            return self.error([*path, cause.key], message)
        if isinstance(cause, KeyProblem):
            return self.error([*path, cause.key], f"{cause.key}{_within(path)} {cause}")
        last_name = max((n for n, key in enumerate(path) if isinstance(key, str)), default=0)
        key = f"{path[last_name]}{_within(path[:last_name])}" if path else "the file"
        if details["type"] == "missing":
            return self.error(path, f"{key} needs a value. Add it.")
        if cause is not None:
            return self.error(path, f"{key}: {cause}")
        if details["type"] == "literal_error":
            choices = re.findall(r"'([^']*)'", context["expected"])
            advice = suggestion(str(details["input"]), choices)
            return self.error(path, f"{key} cannot be {quoted(details['input'])}. {advice}")
        advice = _TYPE_ADVICE.get(details["type"]) or re.sub(
            r"^\w+ should", "it must", details["msg"]
        )
        return self.error(path, f"{key} cannot be {quoted(details['input'])}: {advice}.")

    def _line_of(self, path: KeyPath) -> int | None:
        """The line of that key, or of the nearest table round it."""
        lines: dict[tuple[str | int, ...], int] = {}
        table: tuple[str | int, ...] = ()
        repeats: dict[tuple[str | int, ...], int] = {}
        for number, line in enumerate(self.text.split("\n"), 1):
            if heading := re.match(r"\s*(\[\[?)([\w.\"' -]+)\]", line):
                table = _split_key(heading[2])
                if heading[1] == "[[":
                    repeats[table] = repeats.get(table, -1) + 1
                    table = (*table, repeats[table])
                lines.setdefault(table, number)
            elif key := re.match(r"([\w.\"' \t-]+)=", line):
                lines.setdefault((*table, *_split_key(key[1])), number)
        outwards = (tuple(path[:length]) for length in range(len(path), 0, -1))
        return next((lines[key] for key in outwards if key in lines), None)


def _split_key(dotted: str) -> tuple[str, ...]:
    return tuple(part.strip(" \t\"'") for part in dotted.split("."))


def _within(path: KeyPath) -> str:
    names = [key for key in path if isinstance(key, str)]
    return f" in [{'.'.join(names)}]" if names else ""


def _undo_typography(text: str) -> str:
    """Put back what a word processor or a web page did to the syntax, sparing quoted text."""
    plain = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u200b": "", "−": "-", "–": "-"})

    def mend(match: re.Match[str]) -> str:
        if match["curly"]:
            return f'"{match["curly"][1:-1]}"'
        if match["capital"]:
            return match["capital"].lower()
        return match[0].translate(plain) if len(match[0]) == 1 else match[0]

    return re.sub(
        # An unclosed string runs to its end, or each quote in it would start another search.
        r'"""[\s\S]*?(?:"""|\Z)|"(?:\\.|[^"\\\n])*+"?|\'[^\'\n]*\'|#.*'
        r"|(?P<curly>[“„‘][^“”‘„\n]*[”“’])|(?P<capital>\b(?:True|False|TRUE|FALSE)\b)|[^\x00-\x7f]",
        mend,
        re.sub(r"(?m)^```\w*$", "", text),
    )
